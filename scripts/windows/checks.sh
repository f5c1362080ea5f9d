# The steps of `scripts/cross.sh windows [STEP...]`.
#
#   verify    `monge verify` on Direct3D 12, with each shader compiler, and on Vulkan
#   faults    the tests that each fault put into the GPU renderer is caught
#   shaders   the test that each compiler takes every variant of the shaders
#   bytes     the CPU renderer's files against those of Linux, whose binary MONGE may name
#
# shellcheck shell=bash disable=SC2154

steps=(verify faults shaders bytes)
monge=
tests=

# Prints the path of the program that a cargo command builds.
built_by() {
    "$@" --message-format json-render-diagnostics | sed -n 's/.*"executable":"\([^"]*\)".*/\1/p' | grep .
}

# Each of these builds in the open, since that can take minutes. After a failure, the checks find no program and fail.
build_monge() {
    monge=${monge:-$(built_by cargo_for_windows build --bin monge)} || true
}

build_tests() {
    tests=${tests:-$(built_by cargo_for_windows test --lib --no-run)} || true
}

verify_on() {
    local driver=$1 backend=dx12
    shift
    [ "$driver" != vulkan ] || backend=vulkan
    wine_on "$driver" "${monge:?did not build}" verify --size 320x240 --backend $backend "$@"
}

# test_on DRIVER FILTER
test_on() {
    # A filter that matches nothing would pass.
    wine "${tests:?did not build}" --list "$2" | grep ': test' || {
        echo "No test matches $2."
        return 1
    }
    MONGE_REQUIRE_ALL=1 wine_on "$1" "$tests" "$2"
}

step_verify() {
    build_monge
    local driver
    for driver in dxc fxc vulkan; do
        check "verify-$driver" verify_on $driver
        check "verify-$driver-physical" verify_on $driver --style physical --occlusion on --shadow on
    done
}

step_faults() {
    build_tests
    local driver
    for driver in dxc fxc vulkan; do
        check "faults-$driver" test_on $driver is_caught
    done
}

step_shaders() {
    build_tests
    check shaders-fxc test_on fxc every_shader_variant_compiles
    check shaders-dxc test_on dxc every_shader_variant_compiles
}

# Copies what `draw_all` reads, and adds a model that finds its materials by a name with spaces and accents.
copy_models() {
    mkdir -p "$1"
    cp --recursive --parents assets tests/data examples/armillary.glb "$1"
    cp assets/house.mtl "$1/assets/matériaux d'été.mtl"
    sed "s/^mtllib .*/mtllib matériaux d'été.mtl/" assets/house.obj >"$1/assets/maison à côté.obj"
}

compare_bytes() {
    local linux models="modèles à tester" ours="dessinés sous Linux" theirs="dessinés sous Windows"
    linux=${MONGE:-$(built_by cargo build --locked --bin monge)}
    linux=$(realpath "$linux")
    rm -rf "$windows/bytes"
    copy_models "$windows/bytes/$models"
    cd "$windows/bytes"
    draw_all "$models" "$ours" "$linux"
    draw_all "$models" "$theirs" wine "${monge:?did not build}"
    diff --brief --recursive "$ours" "$theirs"
    # Both systems might have missed the materials alike.
    cmp "$theirs/house-isometric-shaded.png" "$theirs/maison à côté-isometric-shaded.png"
    echo "All $(find "$theirs" -type f | wc -l) files are the same, byte for byte."
}

step_bytes() {
    build_monge
    check bytes compare_bytes
}
