"""Forms that call a service, and show its refusal at the field."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Required, TypedDict, TypeVar, cast

from django import forms
from django.contrib import messages
from django.db.models import BLANK_CHOICE_DASH, Model
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from labcal.common.errors import Refused, Stale
from labcal.common.fields import DateInput, FileField, QuantityField, in_format
from labcal.common.models import HasPage, Versioned
from labcal.parsing.errors import FileError
from labcal.parsing.numbers import NumberError, read_unit

if TYPE_CHECKING:
    from labcal.accounts.models import User

Outcome = TypeVar("Outcome")
DASHES = BLANK_CHOICE_DASH[0][1]
DJANGOS_TEXTAREA_ROWS = "10"
Posted = Mapping[str, object] | None  # a form's data, or its files


class FormOptions(TypedDict, total=False):
    """The keywords that a subclass of PageForm passes on, as `**options: Unpack[FormOptions]`."""

    user: Required["User | None"]
    initial: Mapping[str, object] | None
    prefix: str | None
    instance: Model | None


class Renderer(TemplatesSetting):
    form_template_name = "common/fields.html"
    field_template_name = "common/field.html"


def _word_blank_choice(field: forms.ChoiceField) -> None:
    """Puts words in place of Django's row of dashes."""
    blank = "Choose…" if field.required else "None"
    if not isinstance(field, forms.ModelChoiceField):
        field.choices = [
            (value, blank if label == DASHES else label) for value, label in field.widget.choices
        ]
    elif field.empty_label == DASHES:
        field.empty_label = blank


class PageForm(forms.Form):
    """`user` is who is signed in, or None when the API checks a request with the form.

    A form that edits a versioned record carries its version in a hidden field.
    """

    # The fields under each heading. An entry that ends in . or _ stands for all whose names start with it.
    SECTIONS: Mapping[str, tuple[str, ...]] = {}

    def __init__(self, *args: Any, user: "User | None", **kwargs: Any) -> None:
        self.user = user
        super().__init__(*args, **kwargs)
        self.label_suffix = ""
        instance = getattr(self, "instance", None)
        if isinstance(instance, Versioned) and instance.pk:
            self.fields["version"] = forms.IntegerField(widget=forms.HiddenInput, initial=instance.version)

    @property
    def user_mark(self) -> str:
        return getattr(self.user, "decimal_mark", ".")

    def _fields_named(self, entry: str) -> list[forms.BoundField]:
        is_prefix = entry.endswith((".", "_"))
        return [self[name] for name in self.fields if name == entry or (is_prefix and name.startswith(entry))]

    def sections(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [
            (heading, [field for entry in entries for field in self._fields_named(entry)])
            for heading, entries in self.SECTIONS.items()
        ]

    def __getitem__(self, name: str) -> forms.BoundField:
        # Here rather than in __init__, so that fields which a subclass adds later are set up too.
        if name in self.fields and name not in self._bound_fields_cache:  # type: ignore[attr-defined]
            self._set_up(self.fields[name])
        return super().__getitem__(name)

    def _set_up(self, field: forms.Field) -> None:
        if isinstance(field, QuantityField):
            self._set_up_quantity(field)
        elif type(field.widget) is forms.DateInput:
            field.widget = DateInput()
        elif isinstance(field.widget, forms.Select) and isinstance(field, forms.ChoiceField):
            _word_blank_choice(field)
        if (
            isinstance(field.widget, forms.Textarea)
            and field.widget.attrs.get("rows") == DJANGOS_TEXTAREA_ROWS
        ):
            field.widget.attrs["rows"] = 3

    def _set_up_quantity(self, field: QuantityField) -> None:
        """The attributes let the page's script show how the typed text will be read."""
        field.decimal_mark = self.user_mark
        if field.unit_from:
            field.widget.attrs["data-unit-from"] = self.add_prefix(field.unit_from)
            field.unit = self._unit_in(field.unit_from)
        elif field.unit is not None:
            field.widget.attrs["data-unit"] = field.unit
        field.widget.attrs["data-difference"] = field.difference

    def _unit_in(self, name: str) -> str | None:
        try:
            return read_unit(self[name].value() or "")
        except NumberError:
            return None  # that field reports it

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> object:
        initial = super().get_initial_for_field(field, field_name)
        if isinstance(field, QuantityField) and initial is not None:
            return in_format(initial, self.user_mark)
        return initial


class RecordForm(PageForm, forms.ModelForm):
    """Its `cleaned_data` goes to a service. It is never saved itself."""


def cleaned(form: forms.BaseForm) -> dict[str, Any]:
    """The form's cleaned data, or a refusal. This is for input that no page shows in the form."""
    if not form.is_valid():
        raise Refused.from_validation(forms.ValidationError(form.errors.as_data()))
    return form.cleaned_data


def run_form(form: forms.BaseForm, action: Callable[..., Outcome]) -> Outcome | None:
    """Calls the service with the cleaned data as keywords. Gives None when the form shows errors."""
    if not form.is_valid():
        return None
    try:
        return action(**form.cleaned_data)
    except FileError as error:
        form.add_error(error.field if error.field in form.fields else None, error.message)
        return None
    except Refused as refusal:
        for name, message in refusal.errors.items():
            is_shown = name in form.fields and not form[name].is_hidden
            form.add_error(name if is_shown else None, message)
        if isinstance(refusal, Stale) and "version" in form.fields and hasattr(form, "instance"):
            # The user has now been told, so saving again is a choice and not an accident.
            current = type(form.instance).objects.get(pk=form.instance.pk).version
            form.data = form.data.copy()  # type: ignore[attr-defined]
            form.data[form.add_prefix("version")] = current  # type: ignore[index]
        return None


def form_page(
    request: HttpRequest,
    form_class: Callable[..., forms.BaseForm],
    action: Callable[..., object],
    *,
    title: str,
    submit: str = "Save",
    intro: str = "",
    back: str = "",
    done: str = "Saved.",
    then: str = "",
    template: str = "common/form.html",
    context: Mapping[str, object] | None = None,
    **form_arguments: object,
) -> HttpResponse:
    """Shows a form, and calls `action` with what is posted.

    `action` returns a record or an address. The user then sees the message `done` there, or at `then`.
    """
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    form = form_class(*posted, user=request.user, **form_arguments)
    if (record := run_form(form, action)) is not None:
        messages.success(request, done)  # Django drops an empty one
        return redirect(then or cast("HasPage | str", record))
    if not back and then != request.path:
        back = then
    page = {"form": form, "title": title, "submit": submit, "intro": intro, "back": back}
    return render(request, template, {**page, **(context or {})})


class UploadForm(PageForm):
    file = FileField()


class ReasonForm(PageForm):
    reason = forms.CharField(widget=forms.Textarea, max_length=2000)
