"""Run one policy, then compare three, from Python."""

import svne_framework as svne

# One run, on a drawn workload with two failures for each request that arrives.
workload = svne.load(seed=1, settings={"requests.count": 100, "failures.gamma": 2})
result = svne.run(workload, "greedy+hybrid", alpha=0.9)
print(f"profit {result.profit:,.0f}, restored {result.restored_share:.1%}")

# Each policy meets the same three workloads. The margins are 95 % confidence intervals.
policies = ["greedy+hybrid", "greedy+proactive", "greedy+blind"]
comparison = svne.compare(policies=policies, seeds=3, settings={"requests.count": 100})
for policy in policies:
    acceptance = comparison.interval(policy, "acceptance_ratio")
    print(f"{policy} accepts {acceptance.mean:.0%} ± {acceptance.margin:.0%}")
