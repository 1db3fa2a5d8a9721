import {
  Check,
  CircleAlert,
  EyeOff,
  Flag,
  Hand,
  OctagonPause,
  TriangleAlert,
  WifiOff,
  X,
} from "lucide-preact";
import type { Desk } from "../app/desk";
import { Button } from "../controls/Button";
import type { Station } from "../station/station";
import { PHASES } from "../status/phases";
import { Banner } from "./Banner";

export function LinkBanner({ station }: { station: Station }) {
  const link = station.connection.status.value;
  const staleS = station.staleS.value;
  if (link === "outdated") {
    return (
      <Banner icon={CircleAlert} tone="danger" text="The tower runs another version of Farhelm.">
        <Button class="button primary" onPress={() => location.reload()}>
          Reload
        </Button>
      </Banner>
    );
  }
  if (link === "unauthorised") {
    return (
      <Banner icon={CircleAlert} tone="danger" text="Your sign-in has ended.">
        <Button class="button primary" onPress={() => location.reload()}>
          Sign in again
        </Button>
      </Banner>
    );
  }
  if (link === "reconnecting") {
    return <Banner icon={WifiOff} tone="caution" text="The tower is out of reach. Reconnecting…" />;
  }
  if (!staleS || !station.attending.value) return null;
  return (
    <Banner icon={WifiOff} tone="caution" text="The picture is stale">
      {/* A screen reader would read out every second. */}
      <span aria-hidden="true">{staleS} s</span>
    </Banner>
  );
}

export function HandOverBanner({ station }: { station: Station }) {
  const { yours, asker } = station.lease.value ?? {};
  if (!yours || !asker) return null;
  return (
    <Banner icon={Hand} tone="caution" text={`${asker} asks for control`}>
      <Button class="button outlined" onPress={() => station.handOver(asker, false)}>
        Decline
      </Button>
      <Button class="button primary" onPress={() => station.handOver(asker, true)}>
        Hand over
      </Button>
    </Banner>
  );
}

export function NoticeBanners({ station }: { station: Station }) {
  return station.notices.shown.value.map((notice) => (
    <Banner key={notice.text} icon={notice.tone === "good" ? Check : CircleAlert} {...notice}>
      <Button icon={X} label="Dismiss" onPress={() => station.notices.dismiss(notice)} />
    </Banner>
  ));
}

/** What must not be missed, over the top of the scene. */
export function Banners({ desk }: { desk: Desk }) {
  const { station } = desk;
  const picture = station.picture.value;
  const phase = picture?.latched.value && picture.phase.value;
  const outcome = picture?.mission.value?.outcome;
  return (
    <>
      <LinkBanner station={station} />
      <HandOverBanner station={station} />
      {phase && (
        <Banner icon={OctagonPause} tone={PHASES[phase].tone} text={PHASES[phase].text}>
          {station.mayCommand.value && (
            <Button class="button primary" shortcut="Enter" onPress={() => desk.helm.engage()}>
              Engage again
            </Button>
          )}
        </Banner>
      )}
      {picture?.phase.value && !picture.has("grid") && (
        <Banner icon={EyeOff} tone="caution" text="This vehicle does not report obstacles" />
      )}
      {picture?.notice.value && (
        <Banner icon={CircleAlert} tone="caution" text={picture.notice.value} />
      )}
      {outcome === "arrived" && <Banner icon={Flag} tone="good" text="Arrived without contact" />}
      {outcome === "contact" && (
        <Banner icon={TriangleAlert} tone="danger" text="Contact: the vehicle touched something" />
      )}
      <NoticeBanners station={station} />
    </>
  );
}
