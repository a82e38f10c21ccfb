"""The boundary value design of a demethanizer, after Nawaz and Jobson (2010).

The two products are the boundary values. From each, a composition profile is calculated stage by stage
("marched") towards the feeds. A column makes the split if the two profiles intersect. Equation numbers in
this package are the paper's. The modules, in the order of the method:

separation            the feeds, the specifications, and the layout of a candidate column
boundary_values       the first estimate of the products (eq. 1)
stage, section        one stage, and one profile (eqs. 4 to 8)
non_keys              the non-keys' distribution between the products
intersection          both profiles of a column, and how far they overlap (in place of eq. 3)
profiles              the same for one candidate column after another
feasibility           the reflux or the recovery at which the profiles of one layout just touch
infinite_stages       that limit for the best of all layouts
minimum_reflux        the minimum reflux
rigorous_profiles     the rigorous column in the profiles' place, below their minimum
fewest_stages         the number of stages and the feed stages at one reflux
rating, design        the rigorous column's confirmation, and the whole procedure
survey                the designs at other refluxes and feed stages
"""
