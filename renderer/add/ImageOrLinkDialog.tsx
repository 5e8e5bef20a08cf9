import "./ImageOrLinkDialog.css";
import { type ReactNode, useState } from "react";
import { nameFromUrl } from "../../shared/file-name";
import { endsLikeFile } from "../../shared/links/scan";
import type { AddRequest } from "../../shared/request";
import { shortLink } from "../format";
import { FormDialog } from "../ui/Dialog";

interface Props {
  image: AddRequest;
  link: AddRequest;
  onChosen: (chosen: AddRequest[]) => void;
}

export function ImageOrLinkDialog({ image, link, onChosen }: Props): ReactNode {
  // A picture that links to a file is mostly its thumbnail or its button.
  const linksToFile = endsLikeFile(nameFromUrl(link.url));
  const likely = linksToFile ? link : image;
  const [chosen, setChosen] = useState([likely]);
  const choices = [
    { request: image, label: "The image" },
    {
      request: link,
      label: linksToFile ? "The file that it links to" : "The page that it links to",
    },
  ];
  const toggle = (request: AddRequest, isOn: boolean): void =>
    setChosen(isOn ? [...chosen, request] : chosen.filter(({ url }) => url !== request.url));
  return (
    <FormDialog
      title="Download the image or its link?"
      submitLabel={chosen.length > 1 ? "Download both" : "Download"}
      canSubmit={chosen.length > 0}
      onSubmit={async () => onChosen(chosen)}
    >
      <div className="image-or-link">
        {choices.map(({ request, label }) => (
          <label key={label}>
            <input
              type="checkbox"
              autoFocus={request === likely}
              checked={chosen.some(({ url }) => url === request.url)}
              onChange={({ target }) => toggle(request, target.checked)}
            />
            <span>{label}</span>
            <bdi className="clip hint" title={shortLink(request.url)}>
              {shortLink(request.url)}
            </bdi>
          </label>
        ))}
      </div>
    </FormDialog>
  );
}
