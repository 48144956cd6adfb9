from django.urls import path

from labcal.accounts import filters, services
from labcal.accounts.models import Customer
from labcal.common.api import Collection, Member, VersionedSerializer


class CustomerSerializer(VersionedSerializer):
    class Meta:
        model = Customer
        fields = ["id", "version", "name", "address", "contact", "email", "decision_rule", "language"]


class Customers(Collection):
    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    filterset_class = filters.CustomerFilter
    create = services.create_customer


class OneCustomer(Member):
    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    update, keyword = services.update_customer, "customer"


urlpatterns = [
    path("customers/", Customers.as_view(), name="customers"),
    path("customers/<int:pk>/", OneCustomer.as_view(), name="customer"),
]
