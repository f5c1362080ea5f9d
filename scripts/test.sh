#!/usr/bin/env bash
# Runs every test, with those that need a driver, a display or a browser required. On Debian and Ubuntu it first
# installs the packages that are missing. Arguments go to `cargo test`, and leave Python's tests out.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(
    gcc                                                 # builds the FBX reader
    assimp-utils                                        # converts other formats, and makes FBX for tests
    libvulkan1 mesa-vulkan-drivers                      # software Vulkan
    vulkan-validationlayers                             # which checks its use
    libegl1 libegl-mesa0 libgl1-mesa-dri                # software OpenGL
    libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0   # the window
    xvfb xauth xdotool xclip imagemagick                # its tests
    git python3-venv                                    # tests of git difftool, of DXF with ezdxf, and of Python
    chromium parallel poppler-utils time                # SwiftShader, and tests of reports, shards, PDF and memory
)

if command -v dpkg-query >/dev/null; then
    missing=()
    for package in "${packages[@]}"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    if [ ${#missing[@]} -gt 0 ]; then
        echo "Installing the missing packages: ${missing[*]}"
        as_root=(env DEBIAN_FRONTEND=noninteractive)
        [ "$(id -u)" -eq 0 ] || as_root=(sudo "${as_root[@]}")
        "${as_root[@]}" apt-get update -qq
        "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
    fi
else
    echo "This is not Debian. The tests need the equivalents of: ${packages[*]}"
fi

python3 -m venv target/python
target/python/bin/pip install --quiet --disable-pip-version-check --requirement python/tests/requirements.txt
export PATH="$PWD/target/python/bin:$PATH"
export PYO3_BUILD_EXTENSION_MODULE=1 MONGE_REQUIRE_ALL=1 NODEVICE_SELECT=1

# The extension module is built with the tests, so that the two share all that they are made of.
cargo build --locked --workspace --all-features --lib --tests
cargo test --locked --workspace --all-features "$@"
[ $# -eq 0 ] || exit 0

library=target/debug/libmonge_native.so
[ -e $library ] || library=target/debug/libmonge_native.dylib
ln -sf "../../$library" python/monge/_native.abi3.so
PYTHONPATH="$PWD/python" pytest -q
