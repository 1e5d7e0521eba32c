"""Which of the config's targets one product is about.

A bundle may hold data of Venus and of Mercury. The first rule that applies gives a product its own targets:

1. Its row of the index names them.
2. Its PDS3 label names some of the config's targets: see `Credit.narrow`.
3. It has all that go with its spacecraft.

A target marked `only_if_named` is given by the first two rules alone, so adding one changes no other product.
"""

from dsn2pds.config.model import Config
from dsn2pds.plan.model import Product, RecordingProduct
from dsn2pds.survey.credit import Credit


def with_own_targets(config: Config, product: Product) -> Config:
    """The config as the titles, labels and plots of one product see it: with that product's targets alone."""
    if not isinstance(product, RecordingProduct):
        return Credit().narrow(config)
    if not product.row.targets:
        return product.credit.narrow(config)
    by_name = {each.name: each for each in config.context.targets}
    # The row has the last word, even on a target that the config keeps for another spacecraft.
    targets = [by_name[name].model_copy(update={"spacecraft": []}) for name in product.row.targets]
    return config.model_copy(update={"context": config.context.model_copy(update={"targets": targets})})
