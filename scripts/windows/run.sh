# Sets up what is missing, runs the chosen steps of checks.sh and reports on them. scripts/cross.sh sources this.
# shellcheck shell=bash disable=SC2154

windows=$work/windows
scratch=$windows/scratch
failures=0

source scripts/windows/debian.sh
source scripts/windows/toolchain.sh
source scripts/windows/wine.sh
source scripts/windows/direct3d.sh
source scripts/windows/checks.sh

# once NAME FUNCTION [SOURCE...]: runs a part of the set-up, unless it has been done, and from the same sources.
once() {
    local stamp=$windows/done/$1 sources
    sources=$(cat /dev/null "${@:3}" | cksum)
    [ -e "$stamp" ] && [ "$(cat "$stamp")" = "$sources" ] && return
    echo "Setting up: $1"
    rm -rf "$scratch"
    mkdir -p "$scratch" "$windows/done"
    "$2"
    rm -rf "$scratch"
    echo "$sources" >"$stamp"
}

# check NAME COMMAND...: prints whether the command passes, and the end of its output if not.
check() {
    local name=$1 log=$windows/logs/$1.log start=$SECONDS status
    shift
    mkdir -p "$windows/logs"
    # As the condition of an `if`, the command would go on past its own errors.
    set +e
    (set -e && "$@") >"$log" 2>&1 </dev/null
    status=$?
    set -e
    if [ $status -eq 0 ]; then
        echo "pass  $name ($((SECONDS - start)) s)"
    else
        echo "FAIL  $name ($((SECONDS - start)) s): $log"
        tail -n 12 "$log" | cut -c 1-400 | tr -d '\0' | sed 's/^/      /'
        failures=$((failures + 1))
    fi
}

refuse() {
    echo "$1" >&2
    exit 2
}

# Wine reaches Vulkan through its driver for X.
start_display() {
    local number
    read -r number < <(exec Xvfb -displayfd 1 -nolisten tcp -noreset -screen 0 1280x1024x24 2>/dev/null)
    display_server=$!
    export DISPLAY=:$number
    unset WAYLAND_DISPLAY
}

stop_servers() {
    unpacked wineserver --kill 2>/dev/null || true
    kill "$display_server"
}

check_windows() {
    [ $# -gt 0 ] || set -- "${steps[@]}"
    local step program lock
    for step; do
        [[ " ${steps[*]} " == *" $step "* ]] || refuse "There is no step '$step'. The steps are: ${steps[*]}"
    done
    for program in apt-get gcc micromamba npm patchelf python3 Xvfb; do
        command -v $program >/dev/null || refuse "$program is missing. The top of scripts/cross.sh says what is needed."
    done

    # Two runs would share Wine's server, and the first to end would stop it.
    mkdir -p "$windows"
    exec {lock}>"$windows/lock"
    flock --nonblock "$lock" || refuse "Another run is using $windows."

    start_display
    trap stop_servers EXIT
    set_up_toolchain
    set_up_wine
    set_up_direct3d
    for step; do
        "step_$step"
    done
    [ $failures -eq 0 ]
}
