#!/usr/bin/env bash
# Makes an environment, and does nothing when it is up to date.
#   setup.sh         .venv: QGIS's interpreter and Debian's libraries, or PyPI's where QGIS cannot be had
#   setup.sh pypi    .venv-pypi: the newest libraries from PyPI, PyQt6, and other programs' readers; no QGIS
#   setup.sh bench   .venv-bench: the newest libraries from PyPI, and the programs that we are timed against
set -euo pipefail
cd "$(dirname "$0")/.."

QGIS_PYTHON=${QGIS_PYTHON:-/usr/bin/python3}
DEBIAN_PACKAGES=(qgis python3-qgis qgis-providers python3-gdal python3-venv python3-numpy python3-scipy
  python3-pandas python3-shapely python3-pyproj python3-openpyxl proj-bin libopenblas0-pthread
  xvfb xauth fonts-dejavu-core git libegl1 libxkbcommon0)

install_debian_packages() {
  command -v apt-get >/dev/null || return 1
  local missing=() as_root=()
  for package in "${DEBIAN_PACKAGES[@]}"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing with apt-get: ${missing[*]}"
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

has_qgis() {
  "$QGIS_PYTHON" -I -c 'import qgis.core, ensurepip, scipy, pandas, shapely, pyproj, openpyxl' 2>/dev/null
}

folder=.venv kind=pypi
extras=(-r tools/requirements-test.txt -r tools/requirements-check.txt)
if [ -n "${1:-}" ]; then
  folder=.venv-$1
  extras=(-r tools/requirements-test.txt -r "tools/requirements-$1.txt")
else
  install_debian_packages || echo "QGIS could not be installed with apt-get."
  if has_qgis; then kind=qgis; else echo "No QGIS found: going on with PyPI's packages alone."; fi
fi

stamp="$kind $PWD $(cat pyproject.toml tools/requirements-*.txt tools/setup.sh | cksum)"
[ "$(cat "$folder/stamp" 2>/dev/null)" != "$stamp" ] || exit 0

pip=("$folder/bin/pip" install --quiet --disable-pip-version-check)
if [ $kind = qgis ]; then
  echo "Making $folder on QGIS's Python, with test tools from PyPI"
  "$QGIS_PYTHON" -I -m venv --clear --system-site-packages "$folder"
  "${pip[@]}" "${extras[@]}" -r tools/requirements-qt.txt
  "${pip[@]}" --no-deps --editable .
else
  echo "Making $folder with libraries and test tools from PyPI"
  python3 -I -m venv --clear "$folder"
  "${pip[@]}" "${extras[@]}" --editable .
fi
echo "$stamp" >"$folder/stamp"
