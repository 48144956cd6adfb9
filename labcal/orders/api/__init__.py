from labcal.orders.api import items, orders, outside_certificates, requests

urlpatterns = [
    *orders.urlpatterns,
    *items.urlpatterns,
    *outside_certificates.urlpatterns,
    *requests.urlpatterns,
]
