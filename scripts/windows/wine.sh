# Unpacks and runs Wine. Debian 12's own is too old for Rust's programs, which need bcryptprimitives.dll.
# shellcheck shell=bash disable=SC2154

root=$windows/root
libraries=$root/usr/lib/x86_64-linux-gnu
loader=$libraries/ld-linux-x86-64.so.2
prefix=$windows/prefix
system32=$prefix/drive_c/windows/system32

unpack_wine() {
    unpack_debs trixie "$root" wine64
    # vkd3d 2 and a lavapipe that can carry it are only in the next suite, whose libc then has to serve Wine too.
    unpack_debs forky "$root" libvkd3d-dev mesa-vulkan-drivers
}

# Does what installing the packages would have done, and what being outside /usr takes.
relocate_wine() {
    local program
    for program in wine64 wineserver64; do
        patchelf --set-interpreter "$loader" "$root/usr/lib/wine/$program"
    done
    # Debian's wineserver is a script that names /usr.
    ln -sf wineserver64 "$root/usr/lib/wine/wineserver"
    # Once moved, Wine looks for its data one folder too deep.
    ln -sfn . "$root/usr/share/wine/wine"
    # Wine takes a library as its own only if it has this mark after the DOS header.
    local zlib=$libraries/wine/x86_64-windows/zlib1.dll
    cp "$root/usr/x86_64-w64-mingw32/lib/zlib1.dll" "$zlib"
    printf 'Wine builtin DLL' | dd of="$zlib" bs=32 seek=2 conv=sync,notrunc status=none
}

# Runs one of Wine's Linux programs with the unpacked libraries, which would break any program of the system's.
unpacked() {
    local settings=(
        "LD_LIBRARY_PATH=$libraries"
        "VK_DRIVER_FILES=$root/usr/share/vulkan/icd.d/lvp_icd.json"
        "WINEPREFIX=$prefix"
        "WINEDEBUG=${WINEDEBUG:--all}"
        # The first three would open a dialogue and wait for ever. The last would write to the user's menus.
        "WINEDLLOVERRIDES=mscoree,mshtml,winedbg.exe,winemenubuilder.exe=;${WINEDLLOVERRIDES:-}"
        # Wine reads file names in the locale's encoding.
        LC_ALL=C.UTF-8
        # The system's layer for choosing a device is of another Mesa.
        NODEVICE_SELECT=1
    )
    env "${settings[@]}" "$root/usr/lib/wine/$1" "${@:2}"
}

wine() {
    unpacked wine64 "$@"
}

make_prefix() {
    wine wineboot --init
    unpacked wineserver --wait
}

set_up_wine() {
    once wine unpack_wine
    once relocation relocate_wine
    once prefix make_prefix
}
