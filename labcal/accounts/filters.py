from django_filters import FilterSet

from labcal.common.lists import SearchFilter, YesNoFilter


class CustomerFilter(FilterSet):
    q = SearchFilter("name", "contact", "email")


class UserFilter(FilterSet):
    q = SearchFilter("name", "username", "email", "customer__name")
    is_active = YesNoFilter(label="Active")
