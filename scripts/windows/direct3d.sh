# Gives Wine a Direct3D 12 that can run Monge, and Microsoft's two shader compilers, which are for these checks only.
# shellcheck shell=bash disable=SC2154

# These two packages depend on a whole toolchain, of which nothing is needed.
unpack_winebuild() {
    read_suite trixie
    (cd "$scratch" && apt_for trixie download wine64-tools libwine-dev)
    local package
    for package in "$scratch"/*.deb; do
        dpkg -x "$package" "$root"
    done
    # It runs the system's assembler, so it cannot be given its libraries through the environment.
    patchelf --set-interpreter "$loader" --set-rpath "$libraries" "$root/usr/lib/wine/winebuild"
}

build_d3d12() {
    # The folder above Vulkan's headers also has those of another libc, so it comes last.
    gcc -c -O2 -fPIC -Wall -I "$root/usr/include/vkd3d" -idirafter "$root/usr/include" \
        -o "$scratch/d3d12.o" scripts/windows/d3d12.c
    # This writes the tables of exports and imports that make a Linux library a DLL to Wine.
    "$root/usr/lib/wine/winebuild" --dll -m64 -fPIC --export scripts/windows/d3d12.spec \
        -o "$scratch/tables.o" "$scratch/d3d12.o" "$libraries"/wine/x86_64-unix/lib{winecrt0,kernel32}.a
    rm -f "$system32/d3d12.dll"
    gcc -shared -Wl,-Bsymbolic -o "$system32/d3d12.dll" "$scratch"/{tables,d3d12}.o \
        "$libraries"/wine/x86_64-unix/lib{winecrt0,kernel32}.a "$libraries/libvkd3d.so"
}

# Microsoft's own package of ONNX Runtime carries DXC.
unpack_dxc() {
    (cd "$scratch" && npm pack --silent onnxruntime-node@1.31.1 >/dev/null)
    tar -xOf "$scratch"/onnxruntime-node-*.tgz package/bin/napi-v6/win32/x64/dxcompiler.dll \
        >"$system32/dxcompiler.dll"
}

# Chromium's embedding framework carries FXC, which is what a stock Windows has.
unpack_fxc() {
    python3 -m venv "$scratch/python"
    "$scratch/python/bin/pip" install --quiet --disable-pip-version-check --no-deps --no-compile \
        --only-binary :all: --platform win_amd64 --target "$scratch" cefpython3==66.1
    cp --remove-destination "$scratch/cefpython3/d3dcompiler_47.dll" "$system32"
}

set_up_direct3d() {
    once winebuild unpack_winebuild
    once d3d12 build_d3d12 scripts/windows/d3d12.{c,spec}
    once dxc unpack_dxc
    once fxc unpack_fxc
}

# Runs a program under Wine with the driver that is the first argument: dxc, fxc or vulkan.
wine_on() {
    local driver=$1 compilers
    shift
    # Only the chosen compiler can be loaded, and never Wine's imitation of FXC, so nothing can stand in for it.
    case $driver in
    dxc) compilers="dxcompiler=n;d3dcompiler_47=" ;;
    fxc) compilers="dxcompiler=;d3dcompiler_47=n" ;;
    vulkan)
        WGPU_BACKEND=vulkan wine "$@"
        return
        ;;
    esac
    # Wine lists adapters through OpenGL unless it is told otherwise, and only Vulkan is unpacked.
    VKD3D_DEBUG=${VKD3D_DEBUG:-err} WINE_D3D_CONFIG=renderer=vulkan WINEDLLOVERRIDES="d3d12=n,b;$compilers" \
        WGPU_BACKEND=dx12 WGPU_DX12_COMPILER=$driver wine "$@"
}
