from datetime import datetime, timedelta
from typing import Any

from allauth.account import forms as allauth_forms
from django import forms
from django.contrib.auth.password_validation import validate_password
from django.core.validators import RegexValidator
from django.utils import timezone

from evacportal.accounts.models import Token
from evacportal.accounts.people import DETAILS
from evacportal.agencies.models import Agency, Role, User

LIVES = [(30, "30 days"), (90, "90 days"), (365, "A year"), (730, "Two years")]


def roles_field(roles: tuple[Role, ...] = tuple(Role)) -> forms.MultipleChoiceField:
    choices = [(role.value, role.label) for role in roles]
    return forms.MultipleChoiceField(choices=choices, widget=forms.CheckboxSelectMultiple)


def life_field() -> forms.TypedChoiceField:
    return forms.TypedChoiceField(label="Expires after", choices=LIVES, initial=365, coerce=int)


def expiry_after(days: int) -> datetime:
    return timezone.now() + timedelta(days=days)


class SignInForm(allauth_forms.LoginForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, label_suffix="", **options)
        self.fields["login"] = forms.CharField(label="Username or e-mail", max_length=254)
        self.fields["login"].widget.attrs |= {"autocomplete": "username", "autocapitalize": "none"}
        self.fields["password"].help_text = ""
        self.fields["password"].widget.attrs.pop("placeholder", None)


class _OurLabels(forms.Form):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.label_suffix = ""
        for field in self.fields.values():
            field.label = str(field.label).capitalize().replace("(again)", "again")
            field.widget.attrs.pop("placeholder", None)


class ChangePasswordForm(_OurLabels, allauth_forms.ChangePasswordForm):
    pass


class SetPasswordForm(_OurLabels, allauth_forms.SetPasswordForm):
    pass


class ResetPasswordForm(_OurLabels, allauth_forms.ResetPasswordKeyForm):
    pass


class DetailsForm(forms.ModelForm):
    class Meta:
        model = User
        fields = DETAILS
        labels = {"email": "E-mail"}
        help_texts = {"email": "You can sign in with it, and a password reset link is sent to it."}


class NewAccountForm(forms.Form):
    name = forms.CharField(label="Your name", max_length=120, help_text="As the record should show it.")
    username = forms.CharField(
        max_length=60,
        # With no @, a username can never be mistaken for someone's e-mail address.
        validators=[RegexValidator(r"^[A-Za-z0-9._-]+\Z", "Use only letters, digits, full stops, - and _.")],
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none"}),
    )
    password = forms.CharField(
        strip=False,
        help_text="At least 12 characters. A few unrelated words work well.",
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    again = forms.CharField(
        label="Password again", strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )

    def clean(self) -> None:
        password = self.cleaned_data.get("password")
        if password:
            try:
                validate_password(password, self._person())
            except forms.ValidationError as error:
                self.add_error("password", error)
            if self.cleaned_data.get("again", password) != password:
                self.add_error("again", "The two passwords differ.")

    def unsaved_user(self, email: str) -> User:
        user = self._person()
        user.email = email
        user.set_password(self.cleaned_data["password"])
        return user

    def _person(self) -> User:
        first, _, last = self.cleaned_data.get("name", "").partition(" ")
        return User(username=self.cleaned_data.get("username", "").lower(), first_name=first, last_name=last)


class TokenForm(forms.Form):
    name = forms.CharField(max_length=80, help_text="What will use it, such as “Monthly report script”.")
    agency = forms.ModelChoiceField(Agency.objects.none(), empty_label=None)
    roles = roles_field()
    scope = forms.ChoiceField(label="It may do", choices=Token.Scope.choices)
    days = life_field()

    def __init__(self, user: User, data: Any) -> None:
        super().__init__(data, label_suffix="")
        self.fields["agency"].queryset = Agency.objects.visible_to(user)  # type: ignore[attr-defined]
        self.fields["roles"] = roles_field(tuple(role for role in Role if user.agency_ids(role)))
