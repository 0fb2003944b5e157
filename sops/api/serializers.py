"""What the API says about a version, and what it takes."""

from typing import Any

from rest_framework import serializers

from sops import examples
from sops.api.fields import ContentField, administered_agency, any_agency, remark, seen_hash
from sops.models import Review, Status, Version


class AttachmentSerializer(serializers.Serializer):
    name = serializers.CharField()
    sha256 = serializers.CharField()
    size = serializers.IntegerField()
    original = serializers.BooleanField()


class ApprovalSerializer(serializers.ModelSerializer):
    class Meta:
        model = Review
        fields = ["name", "at", "by_author", "content_hash"]


class VersionRemarkSerializer(serializers.ModelSerializer):
    class Meta:
        model = Review
        fields = ["id", "name", "decision", "text", "content_hash", "by_author", "void", "at"]


class VersionSummarySerializer(serializers.ModelSerializer):
    agency = serializers.CharField(source="procedure.agency.slug")
    status = serializers.ChoiceField(Status.choices)

    class Meta:
        model = Version
        fields = [
            *("id", "procedure", "agency", "serial", "number", "title", "category", "status", "content_hash"),
            *("effective_from", "effective_until", "issued_at", "issued_by", "reason"),
        ]


class VersionSerializer(VersionSummarySerializer):
    content = ContentField(source="spec")
    attachments = AttachmentSerializer(source="content.attachments", many=True)
    approvals = ApprovalSerializer(many=True)

    class Meta(VersionSummarySerializer.Meta):
        fields = [*VersionSummarySerializer.Meta.fields, "content", "attachments", "approvals"]


class ImportedVersionSerializer(VersionSerializer):
    warnings = serializers.ListField(child=serializers.CharField())

    class Meta(VersionSerializer.Meta):
        fields = [*VersionSerializer.Meta.fields, "warnings"]


class _StartSerializer(serializers.Serializer):
    agency = administered_agency()
    revise = serializers.BooleanField(
        default=False, help_text="If the number is in use, add its next version."
    )
    reason = remark()


class NewVersionSerializer(_StartSerializer):
    content = ContentField(required=False)
    example = serializers.ChoiceField(examples.SLUGS, required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("content" in attrs) == ("example" in attrs):
            raise serializers.ValidationError({"content": "Give either `content` or `example`."})
        return attrs


class VersionUploadSerializer(_StartSerializer):
    file = serializers.FileField(help_text="DOCX, PDF, Markdown, text, format 1, or an exported ZIP.")
    number = serializers.CharField(max_length=40, allow_blank=True, default="")
    title = serializers.CharField(max_length=200, allow_blank=True, default="")


class VersionEditSerializer(serializers.Serializer):
    seen = seen_hash()
    content = ContentField()
    reason = remark(default=None)
    seen_reason = remark(default=None)


class AttachmentUploadSerializer(serializers.Serializer):
    file = serializers.FileField()


class VersionQuerySerializer(serializers.Serializer):
    agency = any_agency(required=False)
    at = serializers.DateTimeField(required=False, help_text="With `agency`: the moment. The default is now.")
    procedure = serializers.IntegerField(required=False, min_value=1, max_value=2**62)
    status = serializers.ChoiceField(Status.choices, required=False)
    q = serializers.CharField(required=False, max_length=200, allow_blank=True, help_text="Full-text search.")


class AdviceSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()
    signal_key = serializers.CharField()


class ContentChangeSerializer(serializers.Serializer):
    subject = serializers.CharField()
    text = serializers.CharField()
    signal_key = serializers.CharField()


class RedlineSpanSerializer(serializers.Serializer):
    kind = serializers.CharField(help_text="same, removed or added")
    text = serializers.CharField()


class ComparisonSerializer(serializers.Serializer):
    old = VersionSummarySerializer()
    new = VersionSummarySerializer()
    changes = ContentChangeSerializer(many=True)
    redline = RedlineSpanSerializer(many=True)


class ReaderSerializer(serializers.Serializer):
    agency = serializers.CharField()
    name = serializers.CharField()
    can_sign_in = serializers.BooleanField()
    acknowledged_at = serializers.DateTimeField(allow_null=True)


class VersionAcknowledgedSerializer(serializers.Serializer):
    version = serializers.IntegerField(source="version_id")
    at = serializers.DateTimeField()


class RemindedSerializer(serializers.Serializer):
    reminded = serializers.IntegerField()


class ButtonSerializer(serializers.Serializer):
    key = serializers.CharField()
    name = serializers.CharField()
    place = serializers.CharField()
    main = serializers.BooleanField()
    sound = serializers.CharField()
    then = serializers.CharField()


class ConsoleChangeSerializer(serializers.Serializer):
    departments = serializers.CharField()
    at = serializers.DateTimeField()
    before = ButtonSerializer(many=True)
    after = ButtonSerializer(many=True)


class CautionSerializer(serializers.Serializer):
    code = serializers.CharField()
    kind = serializers.CharField(
        help_text="main_lost, main_replaced, main_changed, unreachable, blank or meaning."
    )
    text = serializers.CharField()


class EffectSerializer(serializers.Serializer):
    consoles = ConsoleChangeSerializer(many=True)
    cautions = CautionSerializer(many=True)


class EffectQuerySerializer(serializers.Serializer):
    effective_on = serializers.DateField(default=None, allow_null=True, help_text="The default is at once.")


def step_serializer(name: str, takes: tuple[str, ...]) -> type[serializers.Serializer]:
    fields = {
        "text": remark(),
        "reason": remark(),
        "seen": seen_hash(),
        "effective_on": serializers.DateField(
            default=None, allow_null=True, help_text="The default is at once."
        ),
        "confirmed": serializers.ListField(
            child=serializers.CharField(max_length=16),
            max_length=2000,
            required=False,
            help_text="The codes of the cautions in effect/ that you accept. With this, any other is a 409.",
        ),
        "values": serializers.ListField(
            child=serializers.CharField(max_length=120),
            max_length=2000,
            help_text='Such as "evacuate:horn.gap".',
        ),
    }
    title = name.title().replace("-", "")
    return type(
        f"{title}VersionSerializer", (serializers.Serializer,), {field: fields[field] for field in takes}
    )


def results(serializer: type[serializers.BaseSerializer]) -> type[serializers.Serializer]:
    """A list that comes whole, in the shape of a paged one."""
    fields = {"results": serializer(many=True), "next": serializers.URLField(allow_null=True, default=None)}
    return type(
        serializer.__name__.replace("Serializer", "ResultsSerializer"), (serializers.Serializer,), fields
    )
