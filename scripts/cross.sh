#!/usr/bin/env bash
# Checks other systems from x86-64 Linux.
#
#   scripts/cross.sh types    type-checks the crate, with its window and tests, for Windows and macOS
#   scripts/cross.sh arm      runs the CPU renderer for aarch64 under qemu, and compares its files with this machine's
#   scripts/cross.sh windows  builds monge.exe and checks it under Wine; scripts/windows/checks.sh lists the steps
#
# `arm` needs Debian's qemu-user, gcc-aarch64-linux-gnu and libc6-dev-arm64-cross.
# `windows` needs Debian 12 with what scripts/test.sh installs, Debian's patchelf and npm, and micromamba.
# All else is unpacked in target/cross, or in the folder that CROSS_DIR names.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(realpath --canonicalize-missing "${CROSS_DIR:-target/cross}")

# Debian's Rust comes with the source of the standard library, so it can build for any target.
unpack_debians_rust() {
    [ -x "$work/rust/usr/bin/cargo" ] && return
    mkdir -p "$work/packages"
    local packages=(rustc-web cargo-web rust-web-src libstd-rust-web-dev)
    local libraries
    libraries=$(apt-cache depends --recurse --important "${packages[@]}" |
        grep -E '^lib(std-rust|llvm|git2|ssh2|mbed|http-parser|z3|curl4)')
    (cd "$work/packages" && apt-get download "${packages[@]}" $libraries)
    for package in "$work"/packages/*.deb; do
        dpkg -x "$package" "$work/rust"
    done
}

# Runs cargo for the target that is the first argument.
cargo_for() {
    local target=$1
    shift
    if rustup target add "$target" >/dev/null 2>&1; then
        cargo "$@" --locked --target "$target" --target-dir "$work"
    else
        unpack_debians_rust
        local usr=$work/rust/usr
        PATH=$usr/bin:$PATH LD_LIBRARY_PATH=$usr/lib:$usr/lib/x86_64-linux-gnu RUSTC_BOOTSTRAP=1 \
            "$usr/bin/cargo" "$@" --locked --target "$target" --target-dir "$work" -Zbuild-std
    fi
}

# draw_all FROM OUT COMMAND...: writes pictures, buffers and drawings of the models in a checkout into a folder.
draw_all() {
    local from=$1 out=$2
    shift 2
    rm -rf "$out"
    for style in shaded outlined lines wireframe normals unlit physical; do
        "$@" render "$from/assets" "$from"/tests/data/*.glb --backend cpu -p all --size 320x240 --style $style \
            -o "$out/{model}-{projection}-$style.png"
    done
    "$@" render "$from/assets" --backend cpu -p all --size 320x240 --samples 1 --colour '#3070c090' \
        -o "$out/{model}-{projection}-translucent.png" --depth-out "$out/{model}-{projection}.npy"
    "$@" render "$from/examples/armillary.glb" "$from/tests/data/spheres.glb" \
        --backend cpu -p all --size 320x240 --samples 16 \
        --environment "$from/tests/data/sky.hdr" --background environment --occlusion on --shadow on \
        -o "$out/{model}-{projection}-lit.png"
    "$@" render "$from/assets" -p all --hidden dashed -o "$out/{model}-{projection}.svg"
}

case ${1:-} in
types)
    for target in x86_64-pc-windows-msvc aarch64-apple-darwin; do
        # The feature `fbx` builds C, which would take a compiler for each target.
        cargo_for $target check --no-default-features --features viewer,wgpu --all-targets
    done
    ;;
arm)
    target=aarch64-unknown-linux-gnu
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
    cargo_for $target build --release --no-default-features --features cli
    cargo build --release --locked
    draw_all . "$work/x86-64" target/release/monge
    draw_all . "$work/aarch64" qemu-aarch64 -L /usr/aarch64-linux-gnu "$work/$target/release/monge"
    diff --brief --recursive "$work/x86-64" "$work/aarch64"
    echo "All $(find "$work/aarch64" -type f | wc -l) files are the same, byte for byte."
    ;;
windows)
    source scripts/windows/run.sh
    check_windows "${@:2}"
    ;;
*)
    echo "usage: scripts/cross.sh types|arm|windows [STEP...]" >&2
    exit 2
    ;;
esac
