// What is used here of the APIs that only one family has, and that the type packages lack.

interface Navigator {
  userAgentData?: { brands: { brand: string }[] };
}

declare namespace chrome.runtime {
  interface Port {
    error?: { message: string } | null;
  }
}

declare namespace chrome.tabs {
  interface Tab {
    cookieStoreId?: string;
  }
}

declare namespace chrome.webRequest {
  interface WebRequestDetails {
    originUrl?: string;
    cookieStoreId?: string;
  }
}

declare const browser: {
  runtime: { getBrowserInfo(): Promise<{ name: string }> };
  webRequest: {
    onHeadersReceived: {
      addListener(
        listener: (
          details: chrome.webRequest.OnHeadersReceivedDetails,
        ) => Promise<chrome.webRequest.BlockingResponse> | undefined,
        filter: chrome.webRequest.RequestFilter,
        wanted: ("blocking" | "responseHeaders")[],
      ): void;
    };
  };
};
