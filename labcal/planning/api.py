from collections.abc import Callable
from dataclasses import asdict

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.calibrations.capability import CheckedPoint
from labcal.common.access import MANAGER, METROLOGY
from labcal.common.api.bodies import validated
from labcal.common.api.schema import body_of
from labcal.common.api.views import ApiView, Handler, endpoint
from labcal.equipment.models import Instrument
from labcal.instrument_types.models import InstrumentType
from labcal.planning import forms, selectors
from labcal.planning.item_drift import PointDrift, drift_of
from labcal.planning.performance import performance as performance_of
from labcal.planning.type_intervals import Observation
from procedures.planning.capability import PointCapability

Json = dict[str, object]


def _documented_query(form: type[forms.QueryForm], summary: str) -> Callable[[Handler], Handler]:
    parameters = [OpenApiParameter(name, schema) for name, schema in body_of(form)["properties"].items()]
    return extend_schema(summary=summary, parameters=parameters, responses=dict)


def _figures(capability: PointCapability | None) -> Json:
    expected = capability.expected if capability else None
    if capability is None or expected is None:
        return {
            "U": None,
            "unit": "",
            "limits": None,
            "tur": None,
            "pfa": None,
            "accredited": False,
            "better": None,
        }
    better = None
    if alternative := capability.alternative:
        better = {"standard": alternative.standard.id, "U": alternative.expected.result.U}
    return {
        "U": expected.result.U,
        "unit": expected.result.unit,
        "limits": expected.limits,
        "tur": capability.tur,
        "pfa": capability.false_accept,
        "accredited": capability.is_accredited,
        "better": better,
    }


def _checked_point(point: CheckedPoint) -> Json:
    chosen = point.capability.standards if point.capability else {}
    standards = {role: standard.id for role, standard in chosen.items()}
    return {
        "label": point.label,
        "standard": None if point.missing else next(iter(standards.values()), None),
        "standards": standards,
        **_figures(point.capability),
        "missing": point.missing,
    }


@_documented_query(forms.CapabilityForm, "What the laboratory can do at each test point")
def capability(view: ApiView, request: Request, pk: int) -> Response:
    instrument_type = view.get_object()
    checked = selectors.capability_for(
        instrument_type, **validated(forms.CapabilityForm, request.query_params.dict())
    )
    return Response(
        {
            "version": checked.version.number,
            "on": checked.day,
            "procedure": checked.procedure.key,
            "decision_rule": checked.decision_rule,
            "in_tolerance": checked.in_tolerance,
            "summary": checked.summary,
            "points": [_checked_point(point) for point in checked.points],
        }
    )


def _observation(observation: Observation) -> Json:
    return {
        "certificate": observation.finding.certificate,
        "instrument": observation.finding.instrument,
        "measured_on": observation.finding.measured_on,
        "elapsed_days": observation.elapsed,
        "in_tolerance": observation.finding.in_tolerance,
        "left_out_because": observation.left_out_because,
    }


@_documented_query(forms.IntervalForm, "An interval by NCSLI RP-1 method A3, with its evidence")
def interval(view: ApiView, request: Request, pk: int) -> Response:
    instrument_type = view.get_object()
    suggestion = selectors.suggestion_for(
        instrument_type, **validated(forms.IntervalForm, request.query_params.dict())
    )
    return Response(
        {
            "days": suggestion.days,
            "test": suggestion.test and asdict(suggestion.test),
            "observations": [_observation(observation) for observation in suggestion.observations],
        }
    )


def _point_drift(point: PointDrift) -> Json:
    return {
        "point": point.name,
        "unit": point.unit,
        "limits": [point.lower, point.upper],
        "drift_a_year": point.yearly,
        "U": point.yearly_U,
        "shows_drift": point.forecast.shows_drift,
        "reaches_on": point.forecast.reaches_on,
        "earliest_on": point.forecast.earliest_on,
        "history": [asdict(calibrated) for calibrated in point.history],
    }


@extend_schema(summary="When its own drift will reach its tolerance", responses=dict)
def drift(view: ApiView, request: Request, pk: int) -> Response:
    drifts = drift_of(view.get_object())
    return Response(
        {
            "certificates": [certificate.pk for certificate in drifts.certificates],
            "points": [_point_drift(point) for point in drifts.points],
        }
    )


@_documented_query(forms.PerformanceForm, "Turnaround, delivery on time, and out-of-tolerance rates")
def performance(view: ApiView, request: Request) -> Response:
    query = validated(forms.PerformanceForm, request.query_params.dict())
    return Response(asdict(performance_of(**query)))


urlpatterns = [
    endpoint("types/<int:pk>/capability/", "capability", METROLOGY, InstrumentType.objects, get=capability),
    endpoint("types/<int:pk>/interval/", "interval", METROLOGY, InstrumentType.objects, get=interval),
    endpoint("instruments/<int:pk>/drift/", "drift", METROLOGY, Instrument.objects, get=drift),
    endpoint("performance/", "performance", MANAGER, get=performance),
]
