#!/bin/sh
# Clones the last commit, builds it, and installs it twice outside the checkout: with cmake --install,
# and from its .deb. With the clone gone, each copy must load a projected file, answer a FIND,
# and reproject.
set -eu
source=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

git clone --quiet "file://$source" clone
make -C clone package CMAKE_FLAGS="${CMAKE_FLAGS:-}" >make.log || { cat make.log; exit 1; }
cmake --install clone/build --prefix "$work/installed/usr" >/dev/null
mv clone/build/vicinity_*.deb vicinity.deb
rm -rf clone
dpkg-deb --extract vicinity.deb unpacked
dpkg-deb --field vicinity.deb Depends | grep -q libgdal

printf 'name;east;north\nnear;2600100;1200000\nfar;2700000;1200000\n' >shops.csv
for root in installed unpacked; do
    "$root/usr/bin/vicinity" load "$root.db" shops.csv -o crs=EPSG:2056
    "$root/usr/bin/vicinity" shell "$root.db" --format csv \
        -c 'FIND 1 NEAREST shops TO ST_Point(7.44, 46.95)' | grep -q '^1,near,'
    "$root/usr/bin/vicinity" shell "$root.db" --format csv \
        -c 'SELECT round(ST_X(ST_Transform(geom, 2056))) FROM shops' | grep -q '^2600100'
    for file in lib/vicinity/libcls_vicinity.so lib/vicinity/vicinity-ceph.so \
        lib/vicinity/vicinity-memcached.so lib/systemd/system/vicinity.service share/man/man1/vicinity.1.gz \
        share/doc/vicinity/copyright share/doc/vicinity/docs/tutorial.md; do
        test -s "$root/usr/$file"
    done
done
echo "Both installed copies work."
