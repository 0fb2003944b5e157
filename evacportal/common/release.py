from importlib.metadata import PackageNotFoundError, version


def release() -> str:
    try:
        return version("evacportal")
    except PackageNotFoundError:
        return "unreleased"
