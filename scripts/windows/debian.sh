# Takes packages from any suite of Debian without installing them, so that the system's libc stays as it is.
# shellcheck shell=bash disable=SC2154

debians_mirror() {
    # shellcheck disable=SC2016
    apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p | grep . || {
        echo "apt knows no mirror of Debian. Run apt-get update." >&2
        return 1
    }
}

# Runs apt-get for the suite that is the first argument, as if nothing were installed.
apt_for() {
    local state=$windows/apt/$1
    shift
    # Unlike an option, APT_CONFIG is read before the system's settings, and the proxy among those still applies.
    APT_CONFIG=$state/apt.conf apt-get -qq "$@"
}

read_suite() {
    local suite=$1 state=$windows/apt/$1 mirror
    mirror=$(debians_mirror)
    mkdir -p "$state"/{lists/partial,archives/partial,none}
    touch "$state/status"
    echo "deb [arch=amd64 signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main" \
        >"$state/sources.list"
    cat >"$state/apt.conf" <<END
Dir::Etc::SourceList "$state/sources.list";
Dir::Etc::SourceParts "$state/none";
Dir::Etc::PreferencesParts "$state/none";
Dir::State "$state";
Dir::State::Status "$state/status";
Dir::Cache "$state";
APT::Install-Recommends "false";
APT::Sandbox::User "$(id -un)";
END
    apt_for "$suite" update --error-on=any
}

# unpack_debs SUITE FOLDER PACKAGE...: unpacks the packages, and all that they depend on.
unpack_debs() {
    local suite=$1 folder=$2
    shift 2
    local archives=$windows/apt/$suite/archives package
    read_suite "$suite"
    apt_for "$suite" install --download-only --yes "$@"
    mkdir -p "$folder"
    for package in "$archives"/*.deb; do
        dpkg -x "$package" "$folder"
    done
    rm "$archives"/*.deb
}
