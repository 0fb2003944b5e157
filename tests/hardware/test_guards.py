"""The address guard and stored secrets. No test here opens a socket or asks a real resolver."""

import socket

import pytest
from django.core.exceptions import ImproperlyConfigured

from evacportal.common import encryption
from evacportal.common.networks import AddressRefused, resolve_allowed

EVERYWHERE = ["0.0.0.0/0", "::/0"]


@pytest.mark.parametrize(
    ("typed", "address"),
    [
        (" 10.1.2.3 ", "10.1.2.3"),
        ("10.1.2.3.", "10.1.2.3"),
        ("::FFFF:10.1.2.3", "10.1.2.3"),
        ("[::ffff:a01:203]", "10.1.2.3"),
        ("FD12:0:0::0001%eth0", "fd12::1"),
    ],
)
def test_an_address_has_one_spelling(names, typed, address):
    assert resolve_allowed(typed, ["10.0.0.0/8", "fd12::/16"]) == address


@pytest.mark.parametrize(
    "host",
    ["169.254.1.1", "::ffff:169.254.1.1", "fe80::1", "64:ff9b::a9fe:101", "0.0.0.0", "::", "255.255.255.255"],
)
def test_link_local_and_reserved_are_refused_whatever_the_operator_allows(names, host):
    with pytest.raises(AddressRefused, match="never allowed"):
        resolve_allowed(host, EVERYWHERE)


@pytest.mark.parametrize(
    "host",
    ["010.0.0.1", "10.1", "167772161", "0xa000001", "10.0.0.256", "", "http://a", "a:80", "a b", "a\0", "é"],
)
def test_what_is_not_plainly_an_address_or_a_name_is_refused(names, host):
    with pytest.raises(AddressRefused, match=r"four numbers|no scheme"):
        resolve_allowed(host, EVERYWHERE)


def test_a_name_gives_an_allowed_address_or_a_refusal_that_reveals_none(names):
    names["horn.test"] = ["192.0.2.1", "10.0.0.9"]
    assert resolve_allowed("Horn.Test.", ["10.0.0.0/8"]) == "10.0.0.9"
    with pytest.raises(AddressRefused, match=r"^horn.test is outside the networks"):
        resolve_allowed("horn.test", ["172.16.0.0/12"])
    with pytest.raises(AddressRefused, match="could not be looked up"):
        resolve_allowed("other.test", EVERYWHERE)


def test_an_address_is_never_looked_up(monkeypatch):
    monkeypatch.delattr(socket, "getaddrinfo")
    assert resolve_allowed("10.0.0.1", EVERYWHERE) == "10.0.0.1"


def test_a_mistyped_network_is_named():
    with pytest.raises(ImproperlyConfigured, match=r"10\.0\.0/8"):
        resolve_allowed("10.0.0.1", ["10.0.0/8"])


def test_a_secret_opens_only_with_its_own_key(settings):
    token = encryption.encrypt("sésame")
    assert encryption.decrypt(token) == "sésame"
    assert token != encryption.encrypt("sésame")
    settings.DEVICE_KEY = "another"
    with pytest.raises(encryption.Undecryptable):
        encryption.decrypt(token)
