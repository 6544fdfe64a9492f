"""The tutorial's week, from Python. Run `bilc init week` in an empty folder, and then this script there."""

import pandas as pd

import bilc

MODEL, TODAY = "week.bilevel", "week.xlsx"

# Today's card oversells, so its revenue can't be delivered.
demanded = bilc.evaluate(MODEL, fix=TODAY).as_demanded
print("Today, as demanded:", demanded["objective"], "breaking", [broken["name"] for broken in demanded["broken"]])

# The best card rests on ties. With a margin, each advertiser gains by its choice.
best = bilc.solve(MODEL, start=TODAY)
print("Best:", best.objective, "but at worst", best.worst_case)
card = bilc.solve(MODEL, start=TODAY, margin=25, output="card.xlsx", report="report.html")
print("Safe:", card.objective)
print(pd.DataFrame({"best": best.series("price"), "safe": card.series("price"), "sold": card.series("sold")}))

# The meeting's questions.
prime = bilc.explain(MODEL, card, "price[Prime 30s]").prices[0]
print("Prime 30s is held down by", prime["held_down_by"])
print("Morning 30s at 2,500:", bilc.evaluate(MODEL, fix=[card, {"price": {"Morning 30s": 2500}}]).objective)
print("Prime 30s agreed at 8,000:", bilc.solve(MODEL, fix={"price": {"Prime 30s": 8000}}).objective)

# Does the card survive if rivals cut their prices?
for factor in (1, 0.9):
    scale = {"rival_price": factor}
    kept, repriced = bilc.evaluate(MODEL, fix=card.series("price"), scale=scale), bilc.solve(MODEL, scale=scale)
    print(f"Rivals at {factor:.0%}: this card {kept.objective}, the best {repriced.objective}")
