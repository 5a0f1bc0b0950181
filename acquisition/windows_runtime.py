"""Recognises a library that Windows could not load for want of Microsoft's C++ runtime."""

REMEDY = (
    "The Microsoft Visual C++ runtime is probably missing or too old. Install it from "
    "https://aka.ms/vs/17/release/vc_redist.x64.exe and start ergomyo again."
)


def missing_runtime(error: BaseException | None) -> str:
    """The cause and the remedy, if that is behind `error`, however it was wrapped; otherwise ""."""
    advice = ""
    while error is not None:
        for line in str(error).splitlines():
            if (start := line.find("DLL load failed")) >= 0:
                advice = f"{line[start:].removesuffix(REMEDY).rstrip('. ')}. {REMEDY}"
        error = error.__cause__ or error.__context__
    return advice
