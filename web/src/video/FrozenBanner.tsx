import { Snowflake } from "lucide-preact";
import { Button } from "../controls/Button";
import { Banner } from "../guidance/Banner";
import type { CameraFeed } from "./cameraFeed";

/** A frozen picture holds the vehicle back until the operator chooses to do without it. */
export function FrozenBanner({ feed }: { feed: CameraFeed }) {
  if (feed.frozenS.value < 2) return null;
  return (
    <Banner icon={Snowflake} tone="caution" text="The video is frozen, which ages your commands">
      <Button class="button primary" shortcut="O" onPress={() => feed.toggle()}>
        Go on by the map
      </Button>
    </Banner>
  );
}
