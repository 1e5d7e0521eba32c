#!/usr/bin/env bash
# Builds the demo on a real one-node Slurm and locally, and checks that the two bundles are the same bytes.
#
# Run as root, with dsn2pds[slurm] on PATH and Debian's slurmctld, slurmd, slurm-client, munge and iproute2 installed.
# The cluster lives in namespaces of its own: it has only loopback, leaves /etc and /run as they are, and ends with this script.
set -euo pipefail

if [[ "${1:-}" != --inside ]]; then
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    unshare --net --uts --mount --pid --fork --mount-proc --kill-child bash "$0" --inside "$work"
    exit
fi

work=$2
cd "$work"
mkdir etc state spool
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo  # with 127.0.0.1 alone, Slurm's address look-up finds no IPv4
mount -t tmpfs tmpfs /run
mount --bind etc /etc/slurm

mkdir -m 755 /run/munge
mungekey --create --keyfile "$work/munge.key"
munged --force --key-file "$work/munge.key" --log-file "$work/munged.log" --seed-file "$work/munged.seed"

cat > /etc/slurm/slurm.conf <<CONF
ClusterName=demo
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=8 RealMemory=8000
PartitionName=demo Nodes=localhost Default=YES MaxTime=INFINITE State=UP
CONF
slurmctld
slurmd
for _ in {1..60}; do
    [[ $(sinfo --noheader --format %t 2>/dev/null) == idle ]] && break
    sleep 1
done
sinfo

dsn2pds simulate demo --out raw
dsn2pds build demo --raw raw --out local > /dev/null
# This cluster keeps no accounts, so job states come from squeue.
timeout 1200 dsn2pds build demo --raw raw --out cluster -- --executor slurm \
    --slurm-status-command squeue --slurm-no-account --slurm-init-seconds-before-status-checks 5 ||
    { tail -n 60 cluster/*_report/logs/snakemake.log; exit 1; }

jobs=$(squeue --noheader --states COMPLETED | wc -l)
(( jobs >= 3 && jobs <= 12 )) || { echo "Slurm completed $jobs jobs, not a few groups" >&2; exit 1; }
diff --recursive local/dsn2pds_demo cluster/dsn2pds_demo
echo "Slurm ran $jobs jobs, and its bundle is byte-identical to the local one."
