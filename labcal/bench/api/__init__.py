from labcal.bench.api import points, sessions

urlpatterns = [*sessions.urlpatterns, *points.urlpatterns]
