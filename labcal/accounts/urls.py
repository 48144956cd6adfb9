from django.urls import path

from labcal.accounts.views import organisations, people, profile, signing_in

app_name = "accounts"
urlpatterns = [
    path("sign-in/", signing_in.sign_in, name="sign_in"),
    path("sign-out/", signing_in.sign_out, name="sign_out"),
    path("first-start/", signing_in.first_start, name="first_start"),
    path("password/forgotten/", signing_in.forgotten, name="forgotten"),
    path("password/<uidb64>/<token>/", signing_in.set_password, name="set_password"),
    path("profile/", profile.profile, name="profile"),
    path("profile/password/", profile.change_password, name="change_password"),
    path("profile/two-step/", profile.two_step, name="two_step"),
    path("profile/tokens/new/", profile.new_token, name="new_token"),
    path("profile/tokens/<int:pk>/revoke/", profile.revoke_token, name="revoke_token"),
    path("people/", people.users, name="users"),
    path("people/new/", people.new_user, name="new_user"),
    path("people/<int:pk>/", people.user, name="user"),
    path("people/<int:pk>/edit/", people.edit_user, name="edit_user"),
    path("people/<int:pk>/invite/", people.invite, name="invite"),
    path("people/<int:pk>/reset-two-step/", people.reset_codes, name="reset_codes"),
    path("people/<int:pk>/authorise/", people.authorise, name="authorise"),
    path("people/authorisations/<int:pk>/end/", people.end_authorisation, name="end_authorisation"),
    path("customers/", organisations.customers, name="customers"),
    path("customers/new/", organisations.new_customer, name="new_customer"),
    path("customers/<int:pk>/", organisations.customer, name="customer"),
    path("customers/<int:pk>/edit/", organisations.edit_customer, name="edit_customer"),
    path("customers/<int:pk>/users/new/", people.new_customer_user, name="new_customer_user"),
    path("laboratory/", organisations.laboratory, name="laboratory"),
]
