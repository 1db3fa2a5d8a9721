import { Signal, SignalHigh, SignalLow, SignalZero, WifiOff } from "lucide-preact";
import { Button } from "../controls/Button";
import { isAttended } from "../lease/attended";
import type { QueuedHelp, VehicleSummary } from "../protocol";
import type { Station } from "../station/station";
import { conditionOf, linkGradeOf, type Member, URGENCIES } from "./standing";
import { turnTo } from "./turnTo";

const LINK_LOOKS = {
  good: { Icon: Signal, tone: "good" },
  fair: { Icon: SignalHigh, tone: undefined },
  poor: { Icon: SignalLow, tone: "caution" },
  lost: { Icon: WifiOff, tone: "danger" },
  unknown: { Icon: SignalZero, tone: undefined },
};

export function LinkQuality({ summary }: { summary: VehicleSummary }) {
  const grade = linkGradeOf(summary);
  const { Icon, tone } = LINK_LOOKS[grade];
  const rtt = summary.rtt_ms === null ? "–" : `${Math.round(summary.rtt_ms / 10) * 10} ms`;
  return (
    <span class="link-quality" data-tone={tone} title={`Link: ${grade}`}>
      <Icon size={14} aria-hidden="true" />
      {grade === "lost" ? "Lost" : rtt}
    </span>
  );
}

export function Condition({ member }: { member: Member }) {
  const { text, tone } = conditionOf(member);
  return <span data-tone={tone}>{text}</span>;
}

export function UrgencyTag({ call }: { call: QueuedHelp }) {
  const { text, tone } = URGENCIES[call.urgency];
  return (
    <span class="urgency" data-tone={tone}>
      {text}
    </span>
  );
}

export function holderOf(station: Station, { vehicle, holder, holder_away }: VehicleSummary) {
  if (vehicle === station.watching.value && station.inControl.value) return "You";
  return holder && (holder_away ? `${holder} (away)` : holder);
}

/** Absent where the claim would be refused, or is not needed. */
export function ClaimButton({ station, summary }: { station: Station; summary: VehicleSummary }) {
  const claimable = summary.online && !isAttended(summary) && holderOf(station, summary) !== "You";
  if (!claimable || !station.mayOperate.value) return null;
  return (
    <Button
      class="button outlined claim"
      onPress={() => turnTo(station, summary.vehicle) && station.claim()}
    >
      Claim<span class="unseen"> {summary.vehicle}</span>
    </Button>
  );
}
