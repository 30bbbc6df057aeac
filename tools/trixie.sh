#!/usr/bin/env bash
# Runs the tests in a Debian trixie root, which has QGIS 3.40, Python 3.13 and numpy 2.
# An argument is a command to run there in their place.
set -euo pipefail
cd "$(dirname "$0")/.."
[ "$(id -u)" = 0 ] || { echo "A chroot needs root."; exec sudo --preserve-env=TRIXIE_ROOT bash tools/trixie.sh "$@"; }

root=${TRIXIE_ROOT:-/var/tmp/floodenvelope-trixie}
packages=(qgis python3-qgis qgis-providers python3-gdal python3-numpy python3-scipy python3-pandas python3-shapely
  python3-pyproj python3-openpyxl python3-pytest python3-pytestqt python3-hypothesis python3-pyqtgraph
  fonts-dejavu-core xvfb xauth)

if [ "$(cat "$root/stamp" 2>/dev/null)" != "${packages[*]}" ]; then
  echo "Installing Debian trixie with QGIS in $root"
  command -v debootstrap >/dev/null || { apt-get update -qq && apt-get install -y -qq debootstrap >/dev/null; }
  [ -x "$root/usr/bin/apt-get" ] || debootstrap --variant=minbase trixie "$root" >/dev/null
  cp /etc/resolv.conf /etc/hosts "$root/etc/"
  chroot "$root" apt-get update -qq
  unshare --mount-proc="$root/proc" --pid --fork chroot "$root" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null
  echo "${packages[*]}" >"$root/stamp"
fi

# The mounts live in a namespace of their own, and so end with this run.
mkdir -p "$root/src/floodenvelope" "$root/src/shared"
exec unshare --mount --pid --fork bash -ec '
  root=$1; shift
  mount -t proc proc "$root/proc"
  mount --rbind /dev "$root/dev"
  mount --bind . "$root/src/floodenvelope"
  [ ! -d ../shared ] || mount --bind ../shared "$root/src/shared"
  exec chroot "$root" env -i -C /src/floodenvelope HOME=/tmp LANG=C.UTF-8 PATH=/usr/bin:/bin \
    PYTHONDONTWRITEBYTECODE=1 PYTEST_QT_API=pyqt5 PYTHONPATH=/src "$@"
' - "$root" bash -c "${1:-pytest-3 -q -p no:cacheprovider tests/core tests/processing tests/widgets && python3 -I -B tools/desktop.py test}"
