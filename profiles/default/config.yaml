cores: all
# After a kill the same command carries on. tailloss holds a lock that cannot be left behind.
nolock: true
rerun-incomplete: true
