"""Which facts about a house predict its price? `SubsetRegressor` beside scikit-learn's `LassoCV`.

Run it in the checkout's root. It leaves houses.svg and houses.json there.
"""

import numpy as np
import pandas as pd
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LassoCV
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

from eht import SubsetRegressor

houses = pd.read_csv("data/sacramento.csv")
X_train, X_test, y_train, y_test = train_test_split(houses.drop(columns="y"), np.log(houses["y"]), random_state=0)

# The frame goes in as it is: each level of a category becomes a column, and nothing needs scaling.
subset = SubsetRegressor(unseen="mean").fit(X_train, y_train)

levels = OneHotEncoder(handle_unknown="ignore", sparse_output=False)
encoder = make_column_transformer((levels, ["city", "zip", "type"]), remainder="passthrough")
lasso = make_pipeline(encoder, StandardScaler(), LassoCV(max_iter=10_000)).fit(X_train, y_train)

for name, model, coefficients in [("SubsetRegressor", subset, subset.coef_), ("LassoCV", lasso, lasso[-1].coef_)]:
    used = np.count_nonzero(coefficients)
    print(f"{name:15}  R² {model.score(X_test, y_test):.2f} on new rows, from {used} of {len(coefficients)} columns")

# For a short answer, ask for the best subset of a size. Its path says whether that is proved.
best = SubsetRegressor(size=3, prove=True).fit(X_train, y_train)
print("The best three:", ", ".join(best.path_.coefficients[3]), "(proved)" if best.path_.proved[3] else "")

subset.plot("houses.svg")
subset.save("houses.json")
