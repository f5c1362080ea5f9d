# Builds for Windows with this machine's rustc, without Visual Studio and without changing the toolchain.
# shellcheck shell=bash disable=SC2154

target=x86_64-pc-windows-msvc
# The standard library must be that of the very compiler.
rust_version=$(rustc --version | cut -d ' ' -f 2)
sysroot=$windows/rust-$rust_version

unpack_standard_library() {
    micromamba create --quiet --yes --no-deps --root-prefix "$windows/conda" --prefix "$sysroot" \
        --override-channels --channel conda-forge "rust-std-$target=$rust_version=unix_*"
}

# MinGW's import libraries serve Microsoft's ABI too, under the names that it expects.
unpack_import_libraries() {
    unpack_debs bookworm "$windows/mingw" mingw-w64-x86-64-dev
    local from=$windows/mingw/usr/x86_64-w64-mingw32/lib library name
    mkdir -p "$windows/lib"
    for library in "$from"/lib*.a; do
        name=${library#"$from"/lib}
        ln -sf "$library" "$windows/lib/${name%.a}.lib"
    done
    # To rustc, msvcrt.lib means the universal runtime. MinGW's is the one of the 1990s.
    ln -sf "$from/libucrtbase.a" "$windows/lib/msvcrt.lib"
}

build_start_up() {
    rustc --edition 2024 --target "$target" --sysroot "$sysroot" --crate-type lib --emit obj \
        -o "$windows/lib/crt.obj" scripts/windows/crt.rs
    # Cargo does not know that the programs are made of it, and links again only what is missing.
    rm -f "$work/$target"/debug/deps/*.exe
}

set_up_toolchain() {
    once "rust-$rust_version" unpack_standard_library
    once import-libraries unpack_import_libraries
    once start-up build_start_up scripts/windows/crt.rs
}

# Runs the cargo command that is the first argument. The feature `fbx` is left out, as it would take a C compiler.
cargo_for_windows() {
    local flags=(
        "--sysroot=$sysroot"
        "-Clinker=$(rustc --print target-libdir)/../bin/rust-lld"
        "-Lnative=$windows/lib"
        "-Clink-arg=$windows/lib/crt.obj"
        -Clink-arg=mingwex.lib
        -Clink-arg=mingw32.lib
    )
    # Unlike RUSTFLAGS, this form allows spaces in paths.
    CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}") \
        cargo "$@" --locked --target "$target" --target-dir "$work" --no-default-features --features viewer,wgpu
}
