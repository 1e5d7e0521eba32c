#!/usr/bin/env bash
# Builds the demo on a real Slurm of two nodes and locally, and checks that the two bundles are the same bytes.
#
# Run as root, with dsn2pds[slurm] on PATH and Debian's slurmctld, slurmd, slurm-client, munge and iproute2 installed.
# The nodes are two daemons on this machine, and share its disk.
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
mkdir -p etc state spool/node{1,2}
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
SlurmdSpoolDir=$work/spool/%n
SlurmdPidFile=/run/slurmd-%n.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd-%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=node1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001 CPUs=2 RealMemory=8000
NodeName=node2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17002 CPUs=2 RealMemory=8000
PartitionName=demo Nodes=node1,node2 Default=YES MaxTime=INFINITE State=UP
CONF
slurmctld
slurmd -N node1
slurmd -N node2
for _ in {1..60}; do
    [[ $(sinfo --noheader --format "%D %t" 2>/dev/null) == "2 idle" ]] && break
    sleep 1
done
sinfo

dsn2pds simulate demo --out raw
dsn2pds build demo --raw raw --out local > /dev/null

# A site's profile. This cluster keeps no accounts, so job states come from squeue.
mkdir our_site
cat > our_site/config.yaml <<PROFILE
executor: slurm
slurm-status-command: squeue
slurm-no-account: true
slurm-init-seconds-before-status-checks: 5
group-components: {recordings: 5}
PROFILE
timeout 1200 dsn2pds build demo --raw raw --out cluster -- --profile our_site ||
    { tail -n 60 cluster/*_report/logs/snakemake.log; exit 1; }

squeue --states COMPLETED --format "%.3i %.6N %.4C %.10m %.6M %k"
jobs=$(squeue --noheader --states COMPLETED | wc -l)
(( jobs >= 3 && jobs <= 15 )) || { echo "Slurm completed $jobs jobs, not a few groups" >&2; exit 1; }
nodes=$(squeue --noheader --states COMPLETED --format %N | sort --unique | wc -l)
(( nodes == 2 )) || { echo "The jobs ran on $nodes node, not on both" >&2; exit 1; }
diff --recursive local/dsn2pds_demo cluster/dsn2pds_demo
echo "Slurm ran $jobs jobs on two nodes, and its bundle is byte-identical to the local one."
