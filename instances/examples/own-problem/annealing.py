from model import job, random_sites, spread, swapped

sites, value, best, swaps = job.state or (random_sites(), 0.0, -1.0, 0)
while job.spend():
    share_left = 1 - job.evaluations / job.limits["max_evaluations"]
    allowed_loss = job.params["temperature"] * share_left * job.rng.exponential()
    other = swapped(sites)
    if (other_value := spread(other)) >= value - allowed_loss:
        sites, value, swaps = other, other_value, swaps + 1
    if value > best:
        best = value
        job.offer(sites, objective=value)
    if job.evaluations % 500 == 0:
        job.save((sites, value, best, swaps))
job.record(swaps=swaps)
