"""A form for each driver, made from the driver's own options."""

from functools import cache
from typing import Any

from django import forms

from evacportal.common.errors import Invalid
from hardware import registration
from hardware.drivers.options import Option

PREFIX = "config_"


class DeviceForm(forms.ModelForm):
    """Once it is valid, `setup` holds the checked settings, or None if the form has none to change."""

    driver_key = ""
    simulated = False
    options: tuple[Option, ...] = ()
    setup: registration.Setup | None = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance.driver = self.driver_key
        if self.instance.pk and "department" in self.fields:
            self.fields["department"].disabled = True
        elif self.instance.pk and isinstance(unit := self.fields.get("unit"), forms.ModelChoiceField):
            unit.queryset = unit.queryset.filter(department=self.instance.department_id)  # type: ignore[union-attr]
        for option in self.options:
            name = PREFIX + option.name
            if option.name in self.instance.config:
                self.initial[name] = self.instance.config[option.name]
            elif option.name in self.instance.secrets:
                self.fields[name].help_text = "One is stored. Leave this empty to keep it."

    def clean(self) -> dict[str, Any]:
        super().clean()
        if self.errors or self.simulated:
            return self.cleaned_data
        given = {option.name: self.cleaned_data[PREFIX + option.name] for option in self.options}
        for option in self.options:
            if option.kind == "secret" and not given[option.name] and not self.cleaned_data.get("forget"):
                del given[option.name]
        unit = self.cleaned_data.get("unit")
        department_id = unit.department_id if unit else self.cleaned_data["department"].pk
        try:
            self.setup = registration.read_setup(self.instance, given)
            registration.require_unclaimed(department_id, self.setup)
        except Invalid as invalid:
            for path, messages in invalid.fields.items():
                self.add_error(path.replace("config.", PREFIX), messages[0])
        return self.cleaned_data


@cache
def form_for(
    driver_key: str, options: tuple[Option, ...], has_secrets: bool, simulated: bool
) -> type[DeviceForm]:
    fields = {PREFIX + option.name: _field(option) for option in options}
    if has_secrets:
        fields["forget"] = forms.BooleanField(label="Remove the stored password", required=False)
    traits = {"driver_key": driver_key, "options": options, "simulated": simulated}
    return type("DriverForm", (DeviceForm,), traits | fields)


def _field(option: Option) -> forms.Field:
    common: dict[str, Any] = {
        "label": option.label,
        "help_text": option.help,
        "initial": option.default,
        "required": option.default is None,
    }
    if option.kind == "number":
        return forms.IntegerField(min_value=option.least, max_value=option.most, **common)
    if option.kind == "choice":
        return forms.ChoiceField(choices=option.choices, **common)
    if option.kind == "flag":
        return forms.BooleanField(**common)
    attributes = {"class": "vTextField", "autocomplete": "off", "spellcheck": "false"}
    widget: forms.Widget = forms.TextInput(attributes)
    if option.kind == "secret":
        widget = forms.PasswordInput(attributes | {"autocomplete": "new-password"})
    elif option.kind == "lines":
        widget = forms.Textarea(attributes | {"rows": "4"})
    return forms.CharField(max_length=option.most, strip=option.kind != "secret", widget=widget, **common)
