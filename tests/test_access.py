"""Every route against every role. A route that is missing here fails the test."""

from django.test import Client
from django.urls import get_resolver

from labcal.accounts.tokens import create_token
from tests.support.routes import routes

# Technician, Manager, Administrator, Customer; "-" is anyone.
TABLE = {
    "-": """
        accounts:first_start accounts:forgotten accounts:set_password accounts:sign_in accounts:sign_out
        api:docs api:schema certificates:public operations:health
    """,
    "TMAC": """
        api:delivery_note api:dispatch api:dispatch_certificates api:order api:order_item api:orders
        api:outside_certificates api:outside_file api:photo api:receipt orders:certificates orders:delivery_note
        orders:item orders:order orders:orders orders:outside_file orders:photo orders:receipt
        accounts:change_password accounts:new_token accounts:profile accounts:revoke_token accounts:two_step
        api:archive api:certificate api:certificates api:dcc api:job api:job_file api:me api:pdf api:token
        api:tokens api:try_again certificates:archive certificates:dcc certificates:detail certificates:list
        certificates:pdf dashboard:home jobs:file jobs:job jobs:try_again
        api:results_csv api:results_xlsx certificates:results api:correct certificates:correct
    """,
    "TMA": """
        api:completed api:completed_csv api:tag api:tags orders:completed orders:tag orders:tags
        accounts:customer accounts:customers accounts:edit_customer accounts:new_customer api:budgets
        api:chain api:customer api:customers api:impact api:instrument api:instruments api:label api:scan
        api:standards audit:history budgets:calculator budgets:fit certificates:label common:number dashboard:search
        equipment:instrument equipment:instruments equipment:scan equipment:standards quality:chain
        quality:impact
        api:export_type api:own_specification api:type api:types types:export types:type types:types
        api:certified_values onboarding:export_values
    """,
    "TM": """
        api:add_items api:attach_outside api:dispatch_order api:item_assign api:item_hold api:item_photos
        api:item_return api:item_subcontract api:item_take_back api:item_take_off api:open_items api:remove_photo
        api:withdraw_outside orders:add_items orders:agreement orders:assign orders:assign_chosen orders:attach
        orders:board orders:book_in orders:dispatch orders:edit orders:hold orders:open_items orders:photos
        orders:remove_photo orders:return orders:rows orders:subcontract orders:take-back orders:take-off
        orders:type_summary orders:withdraw_outside
        api:capability api:drift api:interval planning:capability planning:drift planning:interval
        api:attachment api:cancel api:characteristic api:characteristics api:checks api:draft api:events
        api:own_procedure api:own_procedures api:point api:point_list api:point_lists api:postpone
        api:procedures api:protocol api:refresh api:reject api:resume api:return api:save_list api:scope
        api:scope_line api:session api:sessions api:submit api:transfer api:transfers bench:attachment
        bench:cancel bench:figures bench:point_lists bench:postpone bench:refresh bench:reject
        bench:remove_lists bench:resume bench:return bench:save_list bench:session bench:sessions bench:submit
        certificates:preview certificates:protocol equipment:add_characteristic equipment:edit_instrument
        equipment:new_instrument equipment:record_event equipment:remove_characteristic equipment:transfers
        methods:export methods:own methods:procedures methods:scope quality:checks
        api:new_owner equipment:new_owner
        api:ambient_limits api:measure-again api:unaffected bench:measure-again bench:unaffected
        api:revise_type api:type_draft equipment:end_own_specification equipment:own_specification
        types:describe types:discard types:edit_table types:import types:new types:propose types:revise
    """,
    "TMC": """
        api:answer api:close_request api:request api:requests orders:answer orders:close_request orders:request
        orders:requests
    """,
    "MA": """
        accounts:edit_user accounts:invite accounts:laboratory accounts:new_customer_user accounts:user
        accounts:users api:customer_users api:invite api:jobs api:laboratory api:trail api:user api:users
        audit:trail jobs:jobs
    """,
    "T": """
        api:as_left api:climate api:exclude api:import_log api:include api:points api:reading api:readings
        api:remove_point api:sweep bench:add_points bench:as_left bench:climate bench:edit_point bench:exclude
        bench:new bench:point bench:preview_file bench:remove_point bench:save bench:sheet bench:start
        api:adjust bench:adjust
        bench:further_terms bench:sweep bench:upload api:run api:run_identities api:batches bench:follow
    """,
    "M": """
        api:performance planning:performance
        accounts:authorise accounts:end_authorisation api:accept api:add_from_dcc api:amend api:approve
        api:approve_batch api:approve_procedure api:authorise api:changed api:end_authorisation
        api:nonconformities api:nonconformity api:recompute api:revise_procedure api:spreadsheet
        api:standard_certificates api:told api:withdraw api:withdraw_standard_certificate api:wording
        bench:accept bench:queue budgets:validation certificates:amend certificates:approve certificates:batch
        certificates:languages certificates:withdraw certificates:wording equipment:add_certificate
        equipment:attach_scan equipment:edit_transfer equipment:new_standard equipment:new_transfer
        equipment:withdraw_certificate methods:approve methods:define methods:edit methods:edit_line
        methods:from_example methods:import methods:new_line methods:revise onboarding:dcc onboarding:rows
        onboarding:spreadsheet onboarding:values quality:changed quality:letter quality:nonconformities
        quality:nonconformity quality:told
        api:recheck api:reinstate_procedure api:retire_procedure methods:ambient_limits
        methods:reinstate methods:retire quality:recheck
        api:approve_type api:starter_types types:add_starters types:approve
        api:certified_points api:clear_doubt api:import_certificate api:state_specification
        equipment:clear_doubt equipment:interpolation equipment:state_specification
        api:discontinue equipment:discontinue
        onboarding:import_certificate onboarding:points
        api:layout api:layouts api:notation certificates:layout certificates:layout_preview
        certificates:layouts certificates:new_layout certificates:remove_layout certificates:usual_layout
    """,
    "A": """
        accounts:new_user accounts:reset_codes api:reset_codes api:signing_key certificates:settings
        api:time_stamps certificates:time_stamps
    """,
    "C": """
        orders:new_request
        api:your_instruments portal:instrument portal:instruments portal:protocol
    """,
}
ALLOWED = {name: roles for roles, names in TABLE.items() for name in names.split()}


def test_every_route_is_in_the_table():
    assert set(dict(routes(get_resolver()))) == set(ALLOWED)


def test_each_role_reaches_its_routes_and_no_others(
    addresses, signed_in, technician, manager, administrator, customer_user
):
    wrong = []
    for letter, user in {
        "T": technician,
        "M": manager,
        "A": administrator,
        "C": customer_user,
        "-": None,
    }.items():
        client = signed_in(user) if user else Client()
        token = {"Authorization": f"Token {create_token(actor=user, name='test')}"} if user else {}
        for name, address in addresses.items():
            response = client.get(address, headers=token if name.startswith("api:") else {})
            denied = response.status_code in (401, 403) or "/sign-in/?next=" in response.get("Location", "")
            if denied == (ALLOWED[name] == "-" or letter in ALLOWED[name]):
                wrong.append((letter, name, response.status_code))
    assert not wrong


def test_another_customers_certificate_is_not_found(addresses, signed_in, outsider):
    client, token = (
        signed_in(outsider),
        {"Authorization": f"Token {create_token(actor=outsider, name='test')}"},
    )
    for name in (
        "certificates:detail",
        "certificates:pdf",
        "certificates:dcc",
        "portal:instrument",
        "portal:protocol",
        "jobs:job",
        "jobs:file",
        "api:job",
        "api:job_file",
        "api:certificate",
        "api:pdf",
        "api:dcc",
        "certificates:correct",
        "certificates:results",
        "api:results_csv",
        "api:results_xlsx",
    ):
        assert client.get(addresses[name], headers=token).status_code == 404
    assert client.get(addresses["api:certificates"], headers=token).json()["count"] == 0
    assert not client.get(addresses["portal:instruments"]).context["page"].rows
