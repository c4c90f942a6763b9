#!/bin/sh
# Loads an OpenStreetMap extract (the generated town unless DATA names one) and the world's cities
# into a new database, prints one answer of each kind, and serves it at LISTEN.
set -eu
build=$1
vicinity=$build/vicinity
database=$build/demo
cities=/usr/share/libtimezonemap/ui/cities15000.txt
listen=${LISTEN:-127.0.0.1:7420}

extract=${DATA:-$build/town.osm}
case $extract in \~/*) extract=$HOME/${extract#??} ;; esac
[ -n "${DATA:-}" ] || "$build/vicinity-town" >"$extract"

# Opening it first fails if an earlier demo is still serving it.
"$vicinity" shell "$database" -c ''
rm -r "$database"
echo "Loading ${DATA:-a generated town}, and the cities of GeoNames (CC BY)."
[ -z "${DATA:-}" ] || echo "Map data is by OpenStreetMap's contributors (ODbL)."
"$vicinity" load "$database" "$extract" --layers addresses,streets
"$vicinity" load "$database" "$cities" --table cities

ask() {
    printf '\n-- %s\n%s;\n' "$1" "$2"
    "$vicinity" shell "$database" -c "$2"
}
value() {
    "$vicinity" shell "$database" --format csv -c "$1" 2>/dev/null | sed 1d | tr -d '"'
}

# The questions are put where the extract's places are, about kinds of place that it has.
here=$(value "SELECT format('ST_Point(%.5f, %.5f)', ST_X(geom), ST_Y(geom))
    FROM (FIND 1 NEAREST places TO (SELECT ST_Point(avg(ST_X(geom)), avg(ST_Y(geom))) FROM places))")
needs=$(value "SELECT group_concat(format('places MATCHING %Q AS %s', column1, column2), ',' || char(10) || '       ')
    FROM (SELECT * FROM (VALUES ('amenity=school', 'school'), ('shop=supermarket', 'shop'),
        ('highway=bus_stop', 'bus'), ('amenity=cafe', 'cafe'), ('amenity=parking', 'parking'))
        WHERE EXISTS (FIND 1 NEAREST places TO ${here:-NULL} MATCHING column1) LIMIT 3)")
address=$(value "SELECT quote(housenumber || ' ' || street)
    FROM (FIND 1 NEAREST addresses TO ${here:-NULL} WHERE street IS NOT NULL)")

[ -z "$address" ] || ask "Where an address is" \
"SELECT housenumber, street, city, round(ST_X(geom), 5) AS lon, round(ST_Y(geom), 5) AS lat
FROM (FIND 1 MATCHES IN addresses FOR $address)"
if [ -n "$here" ]; then
    ask "The best places for pizza outdoors, by minutes on foot" \
"SELECT name, matched, round(distance / 60, 1) AS minutes
FROM (FIND 5 NEAREST places TO $here
  MATCHING ANY ('pizza' WEIGHT 2, 'outdoor seating') ALONG walk)" || true
    ask "Every pharmacy within a drive of two minutes" \
"SELECT name, round(distance) AS seconds
FROM (FIND ALL places WITHIN 2 min OF $here MATCHING 'amenity=pharmacy' ALONG drive)" || true
else
    echo "The extract has no points of interest to ask about."
fi
[ -z "$needs" ] || ask "Where to live, with a proof that nowhere is better" \
"SELECT rank, round(ST_X(geom), 5) AS lon, round(ST_Y(geom), 5) AS lat, cost, lower_bound
FROM (FIND 3 BEST LOCATIONS
  NEAR $needs
  APART 300 m)"
ask "The nearest cities of a million people" \
"SELECT name, population, round(distance / 1000) AS km
FROM (FIND 3 NEAREST cities TO ${here:-ST_Point(0, 0)} WHERE population > 1e6)"

cat <<TEXT

See it on a map at http://$listen, or ask from another terminal (Ctrl-C here stops the server):
  curl -d 'SHOW TABLES' http://$listen/v1/query
  $vicinity shell http://$listen

TEXT
exec "$vicinity" serve "$database" --listen "$listen"
