from tests.support.orders import desk  # noqa: F401 (a fixture)
