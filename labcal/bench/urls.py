from django.urls import path

from labcal.bench.steps import AT_ONCE, WITH_REASON
from labcal.bench.views import follow, grid, imports, opening, point_lists, points, sessions

app_name = "bench"
urlpatterns = [
    path("calibrations/", sessions.all_sessions, name="sessions"),
    path("calibrations/new/", opening.start, name="start"),
    path("review/", sessions.queue, name="queue"),
    path("equipment/<int:pk>/calibrate/", opening.new, name="new"),
    path("calibrations/<int:pk>/", sessions.session, name="session"),
    path("calibrations/<int:pk>/accept/", sessions.accept, name="accept"),
    path("calibrations/<int:pk>/save-points/", point_lists.save_list, name="save_list"),
    path("point-lists/", point_lists.point_lists, name="point_lists"),
    path("point-lists/remove/", point_lists.remove_lists, name="remove_lists"),
    path("calibrations/<int:pk>/further-terms/", sessions.further_terms, name="further_terms"),
    path("calibrations/<int:pk>/adjust/", sessions.adjust, name="adjust"),
    path("calibrations/<int:pk>/figures/", sessions.figures, name="figures"),
    path("calibrations/<int:pk>/points/new/", points.add_points, name="add_points"),
    path("calibrations/<int:pk>/readings/", grid.sheet, name="sheet"),
    path("calibrations/<int:pk>/follow/", follow.follow, name="follow"),
    path("calibrations/<int:pk>/climate/", imports.climate, name="climate"),
    path("calibrations/<int:pk>/sweep/", imports.sweep, name="sweep"),
    path("calibrations/files/<int:pk>/", sessions.attachment, name="attachment"),
    path("calibrations/points/<int:pk>/", grid.point, name="point"),
    path("calibrations/points/<int:pk>/save/", grid.save, name="save"),
    path("calibrations/points/<int:pk>/edit/", points.edit_point, name="edit_point"),
    path("calibrations/points/<int:pk>/remove/", points.remove_point, name="remove_point"),
    path("calibrations/points/<int:pk>/as-left/", points.as_left, name="as_left"),
    path("calibrations/points/<int:pk>/import/", imports.upload, name="upload"),
    path("calibrations/points/<int:pk>/import/<uuid:key>/", imports.preview_file, name="preview_file"),
    path("calibrations/readings/<int:pk>/exclude/", points.exclude, name="exclude"),
    *(path(f"calibrations/<int:pk>/{name}/", sessions.step, {"name": name}, name=name) for name in AT_ONCE),
    *(
        path(f"calibrations/<int:pk>/{name}/", sessions.step_with_reason, {"name": name}, name=name)
        for name in WITH_REASON
    ),
]
