#!/bin/bash
# Install what is needed, then run ruff, mypy and all tests on QGIS 3.22 (Debian 12) and 3.40 (Debian 13).
# Arguments go to pytest. The release that is not this machine's runs in a root made by in_debian.sh.
set -euo pipefail
# shellcheck source-path=SCRIPTDIR
source "$(dirname "${BASH_SOURCE[0]}")/debian.sh"
cd "$CHECKOUT"

install_packages "${TEST_PACKAGES[@]}"
# Pinned, since each release of these finds new things. numpy is here for its type annotations.
make_venv lint ruff==0.17.8 mypy==2.5.0 numpy==2.2.6

echo "== ruff"
"$CACHE/lint/bin/ruff" check --no-cache .
"$CACHE/lint/bin/ruff" format --no-cache --check .

echo "== mypy"
# The plugin is a package named after its folder, which need not be a valid name.
package=$(mktemp -d)
trap 'rm -rf "$package"' EXIT
ln -s "$CHECKOUT" "$package/fieldstat"
(cd "$package" && "$CACHE/lint/bin/mypy" --cache-dir "$CACHE/mypy" --config-file fieldstat/pyproject.toml \
    fieldstat/{__init__.py,plugin.py,algorithms,spatialcore} fieldstat/scripts/*.py fieldstat/scripts/benchmark)

this_release=$(source /etc/os-release && echo "${VERSION_ID:-}")
for release in 12 13; do
    echo "== tests on Debian $release"
    tests=("$PYTHON" -m pytest -q -p no:cacheprovider -n auto --dist loadfile "$@")
    if [[ $release == "$this_release" ]]; then
        "${tests[@]}"
    else
        bash scripts/in_debian.sh "$release" "${tests[@]}"
    fi
done
