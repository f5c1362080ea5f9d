#!/usr/bin/env python3
"""Fails if the licence of any dependency, on any platform, does not allow Monge to be MIT OR Apache-2.0."""

import json
import re
import subprocess
import sys

PERMISSIVE = {
    "0BSD",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSL-1.0",
    "CC0-1.0",
    "ISC",
    "MIT",
    "Unicode-3.0",
    "Unlicense",
    "Zlib",
}
# These let a font be embedded in any program, with the credit that docs/licences.md gives.
FONTS = {"OFL-1.1", "Ubuntu-font-1.0"}


def allows(expression: str) -> bool:
    """Whether an SPDX expression can be met by those licences alone. Old crates write / for OR."""
    # An exception only adds permissions.
    expression = re.sub(r" WITH [\w.-]+", "", expression).replace("/", " OR ")
    innermost = re.search(r"\(([^()]*)\)", expression)
    if innermost:
        return allows(expression.replace(innermost[0], "MIT" if allows(innermost[1]) else "refused"))
    choices = (choice.split(" AND ") for choice in expression.split(" OR "))
    return any(all(name.strip() in PERMISSIVE | FONTS for name in choice) for choice in choices)


def main() -> int:
    assert allows("GPL-2.0-only OR (MIT AND Zlib)")
    assert not any(map(allows, ["", "GPL-3.0-only", "(MIT OR ISC) AND LGPL-2.1-only"]))

    command = ["cargo", "metadata", "--quiet", "--locked", "--all-features", "--format-version", "1"]
    packages = json.loads(subprocess.check_output(command))["packages"]
    refused = [package for package in packages if not allows(package["license"] or "")]
    for package in refused:
        print(f"{package['name']} {package['version']}: {package['license'] or 'no licence is named'}")
    print(f"{len(packages) - len(refused)} of {len(packages)} packages have a licence that is allowed")
    return 1 if refused else 0


if __name__ == "__main__":
    sys.exit(main())
