"""A heuristic that times a Python loop over `job.allocate`, a site moved each time."""

import random
import time

import coverlab

job = coverlab.job()
rule, draw = job.params["rule"], random.Random(job.seed).random
sites = job.rng.choice(job.sites, job.facilities, replace=False).tolist()
slots, candidates = len(sites), job.sites
started = time.process_time()
while job.spend():
    site = int(draw() * candidates)
    if site not in sites:
        sites[int(draw() * slots)] = site
    job.allocate(sites, rule)
job.record(loop_seconds=time.process_time() - started)
