#!/usr/bin/env bash
# Install the peers, then time spatialcore beside them and check that the answers agree. See --help.
set -euo pipefail
# shellcheck source-path=SCRIPTDIR
source "$(dirname "${BASH_SOURCE[0]}")/debian.sh"

export PYTHONPATH=$CHECKOUT:$CHECKOUT/scripts
# A forced kernel would slow one side's BLAS more than the other's.
unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE

install_packages python3-numpy python3-scipy python3-threadpoolctl libopenblas0-pthread
if [[ " $* " != *" --ours-only "* && " $* " != *" --help "* ]]; then
    "$PYTHON" -m benchmark --check-only "$@"
    # spdep finds neighbours with a k-d tree only if dbscan is there.
    install_packages r-base-core r-cran-gstat r-cran-spdep r-cran-dbscan r-cran-nlme python3-venv
    make_venv peers pykrige==1.7.3 gpboost==1.8.0
fi
exec "$PYTHON" -m benchmark --peer-python "$CACHE/peers/bin/python" "$@"
