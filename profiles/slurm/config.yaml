# dsn2pds build ... -- --profile slurm
# Add your site's needs on the command line: --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 100
latency-wait: 60
