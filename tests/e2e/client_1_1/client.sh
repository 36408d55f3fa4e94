#!/bin/bash
# Frozen: written against release 1.1.0. A later release must pass it unchanged.
# It uses every command, flag and job key that this release added, and leaves files for client.py.
set -euxo pipefail
stored=$(dirname "$0")/stored

seq -20 20 >values.txt
cat >own.ini <<'JOB'
noise = empirical:values.txt
smoothing = 0.3
prior = sparse-rademacher:{0.5, 0.8}
assumed-noise = wigner
assumed-prior = rademacher
n = 200
trials = 2
iterations = 3
estimator = pca, oamp
store-estimates = yes
JOB
structpca run own.ini --snr 3 -o low.h5
structpca run own.ini --snr 4 -o high.h5
structpca merge low.h5 high.h5 -o merged.h5
structpca merge low.h5 high.h5 --overwrite --output merged.h5
structpca summary merged.h5 --csv >merged.csv

structpca run --noise white:0.5,ar1:0.5:0.4,semicircle:0.5:0.5 --column-prior gaussian \
    --assumed-column-prior same --snr 3 --n 100 --trials 2 --iterations 3 --store-estimates \
    -o rectangular.h5
structpca sample --noise white:0.5 --snr 3 --n 50 -o sample.h5
structpca theory --noise white:0.25 --prior gaussian --snr 2 >rectangular.csv
structpca theory --noise white:0.25 --prior gaussian --snr 2 --fixed-points >fixed-points.csv
structpca theory --noise polynomial:0:-6:0:1 --prior gaussian --snr 2 >wells.csv
touch phase.h5
structpca theory --prior 'sparse-rademacher:{0.2:0.2:0.8}' --snr 1,2 --estimator pca \
    --overwrite -o phase.h5

structpca pca "$stored/fitted.csv" -o fit.h5
structpca pca "$stored/fitted.csv" --rank 2 --scale --no-equalise --seed 4 --threads 1 \
    --overwrite --output scores.csv
structpca pca "$stored/fitted.csv" --counts --transpose --rank 1 -o counts.h5
structpca pca "$stored/fitted.csv" --genotypes --all-chromosomes --rank 2 -o people.eigenvec
structpca project fit.h5 "$stored/new.csv" -o placed.csv
structpca project "$stored/fit.h5" "$stored/new.csv" --all-chromosomes --overwrite \
    --output placed.h5
structpca project counts.h5 "$stored/fitted.csv" --transpose -o columns.h5

# Two groups of 40 nodes, joined more often within a group; and the rows' products and distances.
python3 - "$stored/fitted.csv" <<'PYTHON'
import sys
import numpy as np
table = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, usecols=range(2, 102))
table -= table.mean(axis=0)
np.save("kinship.npy", table @ table.T)
np.save("distances.npy", np.linalg.norm(table[:, None] - table, axis=2))
sides = np.arange(80) % 2
chance = np.where(sides[:, None] == sides, 0.4, 0.05)
edges = np.argwhere(np.triu(np.random.RandomState(0).rand(80, 80) < chance, 1))
np.savetxt("edges.txt", edges, fmt="%d")
PYTHON
structpca estimate kinship.npy --model covariance --rank 2 --samples 100 -o covariance.h5
structpca estimate distances.npy --model distance --rank 2 -o distance.h5
structpca estimate edges.txt --model graph -o graph.h5
structpca estimate kinship.npy --model additive -o additive.h5
structpca estimate kinship.npy --model auto -o auto.h5

python3 -m structpca plot "$stored/fit.h5" --kind pca --groups population --dpi 30 -o fit.png
