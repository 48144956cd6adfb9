"""Forms that call a service, and show its refusal at the field."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from django import forms
from django.contrib import messages
from django.db.models import BLANK_CHOICE_DASH
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from labcal.common.errors import Refused, Stale
from labcal.common.fields import (
    DateInput,
    FileField,
    QuantityField,
    in_format,
)
from labcal.common.models import Versioned
from labcal.importers.errors import FileError
from labcal.importers.numbers import NumberError, read_unit

T = TypeVar("T")
DASHES = BLANK_CHOICE_DASH[0][1]


class Renderer(TemplatesSetting):
    form_template_name = "common/fields.html"
    field_template_name = "common/field.html"


class PageForm(forms.Form):
    """Takes the signed-in `user`; a form with an `instance` carries its `version` along."""

    # Each heading's fields, by name or by a start that ends in . or _
    SECTIONS: Mapping[str, tuple[str, ...]] = {}

    def __init__(self, *args: Any, user: Any, **kwargs: Any) -> None:
        self.user = user
        super().__init__(*args, **kwargs)
        self.label_suffix = ""
        instance = getattr(self, "instance", None)
        if isinstance(instance, Versioned) and instance.pk:
            self.fields["version"] = forms.IntegerField(widget=forms.HiddenInput, initial=instance.version)

    @property
    def user_mark(self) -> str:
        return getattr(self.user, "decimal_mark", ".")

    def sections(self) -> list[tuple[str, list[forms.BoundField]]]:
        def named(start: str) -> list[str]:
            return [
                name
                for name in self.fields
                if name == start or (start[-1] in "._" and name.startswith(start))
            ]

        return [
            (title, [self[name] for start in starts for name in named(start)])
            for title, starts in self.SECTIONS.items()
        ]

    def __getitem__(self, name: str) -> forms.BoundField:
        # Here rather than in __init__, so that fields which a subclass adds later are set up too.
        if name in self.fields and name not in self._bound_fields_cache:  # type: ignore[attr-defined]
            self._set_up(self.fields[name])
        return super().__getitem__(name)

    def _set_up(self, field: forms.Field) -> None:
        if isinstance(field, QuantityField):
            field.decimal_mark = self.user_mark
            if field.unit_from:
                field.widget.attrs["data-unit-from"] = self.add_prefix(field.unit_from)
                field.unit = self._unit_in(field.unit_from)
            elif field.unit is not None:
                field.widget.attrs["data-unit"] = field.unit
            field.widget.attrs["data-difference"] = field.difference
        elif type(field.widget) is forms.DateInput:
            field.widget = DateInput()
        elif isinstance(field.widget, forms.Select) and isinstance(field, forms.ChoiceField):
            blank = "Choose…" if field.required else "None"
            if isinstance(field, forms.ModelChoiceField):
                field.empty_label = blank if field.empty_label == DASHES else field.empty_label
            else:
                field.choices = [
                    (value, blank if label == DASHES else label) for value, label in field.widget.choices
                ]
        if isinstance(field.widget, forms.Textarea) and field.widget.attrs.get("rows") == "10":
            field.widget.attrs["rows"] = 3

    def _unit_in(self, name: str) -> str | None:
        try:
            return read_unit(self[name].value() or "")
        except NumberError:
            return None  # that field reports it

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> Any:
        initial = super().get_initial_for_field(field, field_name)
        if isinstance(field, QuantityField) and initial is not None:
            return in_format(initial, self.user_mark)
        return initial


class RecordForm(PageForm, forms.ModelForm):
    """Its `cleaned_data` goes to a service. It is never saved itself."""


def cleaned(form: forms.BaseForm) -> dict[str, Any]:
    """For input that is checked by a form but never shown in one."""
    if not form.is_valid():
        raise Refused.from_validation(forms.ValidationError(form.errors.as_data()))
    return form.cleaned_data


def run_form(form: forms.BaseForm, action: Callable[..., T]) -> T | None:
    """Calls the service with the cleaned data as keywords. None means that the form now shows why not."""
    if not form.is_valid():
        return None
    try:
        return action(**form.cleaned_data)
    except FileError as error:
        form.add_error(error.field if error.field in form.fields else None, error.message)
        return None
    except Refused as refusal:
        for name, message in refusal.errors.items():
            shown = name in form.fields and not form[name].is_hidden
            form.add_error(name if shown else None, message)
        if isinstance(refusal, Stale) and "version" in form.fields and hasattr(form, "instance"):
            # The user has now been told, so saving again is a choice and not an accident.
            current = type(form.instance).objects.get(pk=form.instance.pk).version
            form.data = form.data.copy()  # type: ignore[attr-defined]
            form.data[form.add_prefix("version")] = current  # type: ignore[index]
        return None


def form_page(
    request: HttpRequest,
    form_class: Callable[..., forms.BaseForm],
    action: Callable[..., Any],
    *,
    title: str,
    submit: str = "Save",
    intro: str = "",
    back: str = "",
    done: str = "Saved.",
    then: str = "",
    template: str = "common/form.html",
    context: Mapping[str, Any] | None = None,
    **form_arguments: Any,
) -> HttpResponse:
    """Shows a form and runs its service, which returns a record; goes on to `then` or that record's page."""
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    form = form_class(*posted, user=request.user, **form_arguments)
    if (record := run_form(form, action)) is not None:
        messages.success(request, done)  # Django drops an empty one
        return redirect(then or record)
    page = {
        "form": form,
        "title": title,
        "submit": submit,
        "intro": intro,
        "back": back or (then if then != request.path else ""),
    }
    return render(request, template, {**page, **(context or {})})


class UploadForm(PageForm):
    file = FileField()


class ReasonForm(PageForm):
    reason = forms.CharField(widget=forms.Textarea, max_length=2000)
