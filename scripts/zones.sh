#!/bin/bash
# Install QGIS if it is missing, and make management zones through qgis_process. See --help.
set -euo pipefail
# shellcheck source-path=SCRIPTDIR
source "$(dirname "${BASH_SOURCE[0]}")/debian.sh"

install_packages "${RUN_PACKAGES[@]}"
exec "$PYTHON" "$CHECKOUT/scripts/zones.py" "$@"
