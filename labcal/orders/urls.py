from django.urls import path

from labcal.orders.steps import STEPS
from labcal.orders.views import board, booking, items, orders, outside_certificates, requests

app_name = "orders"
urlpatterns = [
    path("work/", board.board, name="board"),
    path("work/assign/", board.assign_chosen, name="assign_chosen"),
    path("work/items/", board.open_items, name="open_items"),
    path("work/completed/", board.completed, name="completed"),
    path("orders/", orders.orders, name="orders"),
    path("orders/new/", booking.book_in, name="book_in"),
    path("orders/new/rows/", booking.rows, name="rows"),
    path("orders/new/capability/", booking.type_summary, name="type_summary"),
    path("orders/<int:pk>/", orders.order, name="order"),
    path("orders/<int:pk>/edit/", orders.edit, name="edit"),
    path("orders/<int:pk>/items/", booking.add_items, name="add_items"),
    path("orders/<int:pk>/receipt/", orders.receipt, name="receipt"),
    path("orders/<int:pk>/tags/", orders.tags, name="tags"),
    path("orders/<int:pk>/dispatch/", orders.dispatch, name="dispatch"),
    path("orders/items/<int:pk>/", items.item, name="item"),
    path("orders/items/<int:pk>/tag/", items.tag, name="tag"),
    path("orders/items/<int:pk>/agreement/", items.agreement, name="agreement"),
    *(path(f"orders/items/<int:pk>/{name}/", items.step, {"name": name}, name=name) for name in STEPS),
    path("orders/questions/<int:pk>/answer/", items.answer, name="answer"),
    path("orders/photos/<int:pk>/", items.photo, name="photo"),
    path("orders/photos/<int:pk>/remove/", items.remove_photo, name="remove_photo"),
    path("orders/requests/", requests.all_requests, name="requests"),
    path("orders/requests/new/", requests.new, name="new_request"),
    path("orders/requests/<int:pk>/", requests.show, name="request"),
    path("orders/requests/<int:pk>/close/", requests.close, name="close_request"),
    path("dispatches/<int:pk>/pdf/", orders.delivery_note, name="delivery_note"),
    path("dispatches/<int:pk>/certificates/", orders.certificates, name="certificates"),
    path("equipment/<int:pk>/outside-certificates/new/", outside_certificates.attach, name="attach"),
    path("outside-certificates/<int:pk>/file/", outside_certificates.file, name="outside_file"),
    path("outside-certificates/<int:pk>/withdraw/", outside_certificates.withdraw, name="withdraw_outside"),
]
