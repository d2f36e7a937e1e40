from model import job, random_sites, spread, swapped

sites, value, best, stalled, swaps = random_sites(), 0.0, -1.0, 0, 0
while job.spend():
    other = random_sites() if stalled == 300 else swapped(sites)
    if (other_value := spread(other)) > value or stalled == 300:
        sites, value, stalled, swaps = other, other_value, 0, swaps + 1
    stalled += 1
    if value > best:
        best = value
        job.offer(sites, objective=value)
job.record(swaps=swaps)
