"""A warranty table, also called a Nevada chart, as lifetimes.

`labels` reads what a heading says of the date, and `calendar` places shipments and returns by that. `table`
checks the cells and decides the ages, with the help of `silences` and `running_totals`. `lifetimes` is the
public function. `outlook` forecasts the returns, in the periods that `period_names` names.
"""
