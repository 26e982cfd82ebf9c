inputs: {portfolio: data/raw/holdings.csv}
exposure: {shorts: net, pd_rule: own}
