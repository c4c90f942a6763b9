#!/bin/bash
# A throw-away Ceph cluster on loopback, with Vicinity's object class and the pool `vicinity`.
#
#   ceph-cluster.sh start DIR [PORT]   one monitor and three OSDs; prints the path of ceph.conf
#   ceph-cluster.sh stop DIR           ends its processes, and with them its data
#
# It has no authentication, so any user of this machine can reach it, and its OSDs keep their objects
# in memory. VICINITY_CLASS_DIR names the folder of libcls_vicinity.so, if that is not found.
set -euo pipefail

fail() {
    echo "error: $*" >&2
    exit 1
}

class_folder() {
    local here folder
    here=$(dirname "$(readlink -f "$0")")
    for folder in "${VICINITY_CLASS_DIR:-}" "$here" "$here/../build"; do
        if [ -f "$folder/libcls_vicinity.so" ]; then readlink -f "$folder" && return; fi
    done
    fail "libcls_vicinity.so is not built; run make, or set VICINITY_CLASS_DIR"
}

free_port() {
    python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'
}

# The intervals are short so that a failure is noticed in seconds.
write_config() {
    cat >"$config" <<END
[global]
fsid = $fsid
mon_host = v2:127.0.0.1:$port
public_addr = 127.0.0.1
cluster_addr = 127.0.0.1
ms_bind_msgr1 = false
auth_cluster_required = none
auth_service_required = none
auth_client_required = none
keyring = /dev/null
run_dir = $folder
crash_dir = $folder/crash
admin_socket = ""
pid_file = $folder/\$name.pid
log_file = $folder/\$name.log
osd_pool_default_size = 2
osd_pool_default_min_size = 1
osd_pool_default_pg_autoscale_mode = off
osd_crush_chooseleaf_type = 0
paxos_propose_interval = 0.05
paxos_min_wait = 0.01
osd_heartbeat_interval = 1
osd_heartbeat_grace = 3
osd_mon_report_interval = 1
mon_osd_min_down_reporters = 1
mon_osd_reporter_subtree_level = osd
mon_osd_adjust_heartbeat_grace = false

[client]
pid_file = ""
log_file = ""
objecter_tick_interval = 0.5
objecter_timeout = 1
rados_osd_op_timeout = 20

[mon]
public_addr = v2:127.0.0.1:$port
mon_data = $folder/\$name
mon_cluster_log_file = $folder/cluster.log
mon_data_avail_crit = 0

[osd]
osd_data = $folder/\$name
osd_objectstore = memstore
memstore_device_bytes = 4G
osd_class_dir = $classes
osd_class_load_list = vicinity
osd_class_default_list = vicinity
END
}

quietly() {
    timeout 60 "$@" >>"$folder/start.log" 2>&1 </dev/null || fail "$1 failed; see $folder/start.log"
}

start_osd() {
    local id=$1 uuid
    uuid=$(cat /proc/sys/kernel/random/uuid)
    mkdir "$folder/osd.$id"
    quietly ceph -c "$config" osd new "$uuid" "$id"
    quietly ceph-osd -c "$config" -i "$id" --mkfs --osd-uuid "$uuid"
    quietly ceph-osd -c "$config" -i "$id"
}

# Without a manager, nothing but a write tells that the placement groups are ready.
await_pool() {
    quietly rados -c "$config" -p vicinity put ready /dev/null
    quietly rados -c "$config" -p vicinity rm ready
    quietly rados -c "$config" -p vicinity ls
}

start() {
    command -v ceph-osd >/dev/null || fail "this needs the packages ceph-mon, ceph-osd and ceph-common"
    [ -z "$(ls -A "$folder")" ] || fail "$folder is not empty"
    port=${1:-$(free_port)}
    fsid=$(cat /proc/sys/kernel/random/uuid)
    classes=$(class_folder)
    write_config
    trap stop EXIT
    quietly monmaptool -c "$config" --create --fsid "$fsid" --addv a "[v2:127.0.0.1:$port]" "$folder/monmap"
    quietly ceph-mon -c "$config" -i a --mkfs --monmap "$folder/monmap"
    quietly ceph-mon -c "$config" -i a
    for id in 0 1 2; do start_osd "$id"; done
    quietly ceph -c "$config" osd pool create vicinity 32 32
    await_pool
    trap - EXIT
    echo "$config"
}

# A number in a stale file may be another program's by now.
stop() {
    local file pid
    for file in "$folder"/*.pid; do
        pid=$(cat "$file" 2>/dev/null) || continue
        if grep -qzxF "$config" "/proc/$pid/cmdline" 2>/dev/null; then kill -KILL "$pid"; fi
    done
}

[ $# -ge 2 ] || fail "usage: $0 start DIR [PORT] | stop DIR"
[ "$1" != start ] || mkdir -p "$2"
folder=$(readlink -f "$2")
config=$folder/ceph.conf
case $1 in
start) start "${3:-}" ;;
stop) stop ;;
*) fail "there is no command $1" ;;
esac
