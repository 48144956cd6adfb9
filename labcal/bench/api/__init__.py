from labcal.bench.api import imports, points, runs, sessions

urlpatterns = [*sessions.urlpatterns, *points.urlpatterns, *imports.urlpatterns, *runs.urlpatterns]
