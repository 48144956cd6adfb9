def test_the_days_work_is_in_view_and_the_rest_is_folded(signed_in, manager):
    def in_view(path):
        groups = signed_in(manager).get(path).context["menu"]
        return [label for group in groups if group.is_current or not group.folds for label, _ in group.links]

    daily = in_view("/")
    assert (len(daily), "Review queue" in daily, "Audit trail" in daily) == (11, True, False)
    assert set(in_view("/layouts/new/")) - set(daily) >= {"Laboratory", "Certificate layouts"}
