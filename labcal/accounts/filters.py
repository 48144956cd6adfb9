from django_filters import BooleanFilter, FilterSet

from labcal.common.lists import SearchFilter


class CustomerFilter(FilterSet):
    q = SearchFilter("name", "contact", "email")


class UserFilter(FilterSet):
    q = SearchFilter("name", "username", "email", "customer__name")
    is_active = BooleanFilter(label="Active")
