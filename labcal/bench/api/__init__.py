from labcal.bench.api import imports, points, sessions

urlpatterns = [*sessions.urlpatterns, *points.urlpatterns, *imports.urlpatterns]
