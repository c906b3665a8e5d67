#!/bin/bash
# slurm-cluster.sh install DIR   unpacks Debian 12's Slurm 22.05, munge and MariaDB into DIR (nothing is installed)
# slurm-cluster.sh start DIR HOME   as any user but root: 2 nodes on loopback, with accounting. No mounts, no cgroups.
# Then `. HOME/env`. Stop with: kill $(cat HOME/pids)
set -eu; R=$(realpath -m "$2")
if [ "$1" = install ]; then
    mkdir -p "$R/debs"; cd "$R/debs"
    apt-get -qq download slurmctld slurmd slurmdbd slurm-client slurm-wlm-basic-plugins slurm-wlm-mysql-plugin munge libmunge2 \
        libhwloc15 libnuma1 libmariadb3 mariadb-server-core mariadb-server mariadb-client-core liburing2 libaio1 libpmem1 libndctl6 libdaxctl1 libkmod2
    for d in *.deb; do dpkg -x "$d" "$R"; done
    for p in "$R"/usr/sbin/slurm*-wlm; do ln -sf "$p" "${p%-wlm}"; done; exit
fi
H=$(realpath -m "$3"); U=$(id -un); L=$R/usr/lib/x86_64-linux-gnu; mkdir -p "$H"/{state,n1,n2}; cd "$H"
echo "export SLURM_CONF=$H/slurm.conf PATH=$H/bin:$R/usr/bin:$R/usr/sbin:\$PATH LD_LIBRARY_PATH=$L:$L/slurm-wlm:$R/lib/x86_64-linux-gnu" > env; . ./env
# A job's srun does not get SLURM_CONF, and would then ask DNS for a controller.
mkdir -p bin; for c in srun sbatch squeue sacct sacctmgr scontrol scancel sinfo; do
    printf '#!/bin/sh\nSLURM_CONF=%s exec %s "$@"\n' "$SLURM_CONF" "$R/usr/bin/$c" > bin/$c; chmod +x bin/$c; done
up(){ "$@" >> "$H/${1##*/}.log" 2>&1 & echo $! >> "$H/pids"; }; await(){ timeout 90 sh -c "until $1; do sleep 0.3; done" >/dev/null 2>&1; }
(umask 077; head -c 128 /dev/urandom > munge.key
cat > slurmdbd.conf <<EOF
AuthInfo=socket=$H/munge.sock
PluginDir=$L/slurm-wlm
DbdHost=localhost
DbdAddr=127.0.0.1
DbdPort=19719
CommunicationParameters=NoInAddrAny
SlurmUser=$U
PidFile=$H/dbd.pid
StorageType=accounting_storage/mysql
StorageHost=localhost
StorageUser=root
EOF
)
cat > slurm.conf <<EOF
ClusterName=local
SlurmctldHost=localhost
SlurmctldPort=19717
SlurmUser=$U
SlurmdUser=$U
PluginDir=$L/slurm-wlm
AuthInfo=socket=$H/munge.sock
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
StateSaveLocation=$H/state
SlurmdSpoolDir=$H/%n
SlurmctldPidFile=$H/ctld.pid
SlurmdPidFile=$H/%n.pid
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=localhost
AccountingStoragePort=19719
AccountingStoragePass=$H/munge.sock
AccountingStorageEnforce=associations,limits,qos,safe
ReturnToService=2
NodeName=n1 NodeHostname=localhost Port=19721 CPUs=1 RealMemory=2000
NodeName=n2 NodeHostname=localhost Port=19722 CPUs=1 RealMemory=2000
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
PartitionName=debug Nodes=n1,n2 Default=YES MaxTime=10
PartitionName=urgent Nodes=n1,n2 PriorityTier=2
EOF
up munged -F --socket="$H/munge.sock" --key-file="$H/munge.key" --pid-file="$H/munge.pid" --seed-file="$H/munge.seed"
mariadb-install-db --no-defaults --basedir="$R/usr" --datadir="$H/db" --auth-root-authentication-method=normal --skip-test-db > install.log 2>&1
export MYSQL_UNIX_PORT=$H/db/sock
up mariadbd --no-defaults --basedir="$R/usr" --datadir="$H/db" --socket="$MYSQL_UNIX_PORT" --skip-networking; await "test -S $MYSQL_UNIX_PORT"
up slurmdbd -D; await "sacctmgr -n show cluster"
sacctmgr -i add cluster local; sacctmgr -i add account physics; sacctmgr -i add user "$U" account=physics
up slurmctld -D; for n in n1 n2; do up slurmd -D -N $n -d "$R/usr/sbin/slurmstepd"; done
await "sinfo -h -o '%T %D' | grep -x 'idle 2'"
